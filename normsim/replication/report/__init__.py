"""The replication report. Each part is judged and drawn alone; the page joins the finished ones."""
