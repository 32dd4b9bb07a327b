"""Packs a study into a zip file from which somebody else can make its results again."""
