"""Cheap temporary arrays for a user's compiled function.

An array expression on ten neighbours spends most of its time in malloc and free. No array outlives
a call of the function. So small arrays are cut from one block of memory, the arena, which each call
starts anew. The arena is part of the machine code, so each thread loads its own copy of that code.

This rewrites the LLVM text that numba generates, and knows how numba lays out an array in memory.
It is therefore used only with the versions that it was tested with. With any other, the function
runs as numba compiled it, which gives the same numbers more slowly.
"""

import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

from llvmlite import binding

from normsim.engine import numba_internals

ALLOCATE = "NRT_MemInfo_alloc_aligned"
BYTES = 2**16

# An array's 64-byte head is numba's MemInfo: count of references, destructor, its argument, data,
# size and allocator. The count starts too high to reach 0, so numba never frees it.
ARENA = f"""
@block = internal global [{BYTES} x i8] zeroinitializer, align 64
@used = internal global i64 0

declare ptr @{ALLOCATE}(i64, i32)
declare i64 @ENTRY(ptr, i64, ptr)

define ptr @arena_allocate(i64 %size, i32 %align) alwaysinline {{
  %used = load i64, ptr @used
  %padded = add i64 %size, 127
  %room = and i64 %padded, -64
  %end = add i64 %used, %room
  %small = icmp ult i64 %size, {BYTES}
  %left = icmp ule i64 %end, {BYTES}
  %fits = and i1 %small, %left
  br i1 %fits, label %cut, label %heap
cut:
  store i64 %end, ptr @used
  %head = getelementptr i8, ptr @block, i64 %used
  %data = getelementptr i8, ptr %head, i64 64
  %data_field = getelementptr i8, ptr %head, i64 24
  %size_field = getelementptr i8, ptr %head, i64 32
  store i64 {2**40}, ptr %head
  store ptr %data, ptr %data_field
  store i64 %size, ptr %size_field
  ret ptr %head
heap:
  %own = call ptr @{ALLOCATE}(i64 %size, i32 %align)
  ret ptr %own
}}

define i64 @arena_entry(ptr %values, i64 %items, ptr %row) {{
  store i64 0, ptr @used
  %valid = call i64 @ENTRY(ptr %values, i64 %items, ptr %row)
  ret i64 %valid
}}
"""


class MachineCode:
    """A function that numba compiled as a `cfunc`, with the arena built in where that is safe."""

    def __init__(self, plain: Any) -> None:
        self.plain, self.object_file = plain, None
        self.unused_copies: list[Any] = []
        if numba_internals.is_tested():
            with suppress(RuntimeError):  # LLVM refused the text; only speed is lost
                self.object_file = _with_arena(plain.inspect_llvm(), plain.native_name)

    @contextmanager
    def loaded(self) -> Iterator[int]:
        """Lend the address of a copy of the code that no other thread is using."""
        if self.object_file is None:
            yield self.plain.address
            return
        try:
            engine = self.unused_copies.pop()
        except IndexError:
            engine = binding.create_mcjit_compiler(binding.parse_assembly(""), _machine())
            engine.add_object_file(binding.ObjectFileRef.from_data(self.object_file))
            engine.finalize_object()
        try:
            yield engine.get_function_address("arena_entry")
        finally:
            self.unused_copies.append(engine)


def _with_arena(text: str, entry: str) -> bytes:
    """Compile numba's LLVM text again, so that it takes its arrays from the arena."""
    text = re.sub(rf"@{ALLOCATE}\b", "@arena_allocate", text)
    # One thread has these arrays, so counting references needs neither a call nor a lock.
    text = re.sub(r"(?m)^(attributes .*) noinline\b", r"\1 inlinehint", text)
    text = re.sub(r"(%\S+) = atomicrmw (add|sub) ptr (%[^,]+), i64 1 .*", _unlocked, text)
    module, machine = binding.parse_assembly(text), _machine()
    arena = binding.parse_assembly(ARENA.replace("ENTRY", f'"{entry}"'))
    arena.triple, arena.data_layout = module.triple, module.data_layout
    module.link_in(arena)
    for function in module.functions:
        if not function.is_declaration and function.name != "arena_entry":
            function.linkage = "internal"
    passes = binding.create_pass_builder(machine, binding.create_pipeline_tuning_options(2))
    passes.getModulePassManager().run(module, passes)
    return machine.emit_object(module)


def _unlocked(counting: re.Match[str]) -> str:
    """Turn an atomic change of a reference count into a plain load and store."""
    old, operation, count = counting.groups()
    new = f"%counted{counting.start()}"
    return f"""{old} = load i64, ptr {count}
        {new} = {operation} i64 {old}, 1
        store i64 {new}, ptr {count}"""


def _machine() -> Any:
    target = binding.Target.from_triple(binding.get_process_triple())
    features = binding.get_host_cpu_features().flatten()
    return target.create_target_machine(binding.get_host_cpu_name(), features, jit=True)
