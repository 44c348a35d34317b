#!/usr/bin/env python3
"""Make a repository with a C program of any size, and a short history of small changes.

usage: generate.py FOLDER MODULES

Each module is a list container with callbacks and a chain of arithmetic, in about 250 lines.
The changes are all to the first module, so they are the same whatever the size.
"""
import random
import subprocess
import sys
from pathlib import Path
from string import Template

MODULES_PER_GROUP = 10
STEPS_PER_MODULE = 12

# Refactorings and changes of behaviour, in turn. The first is only there to fill the cache.
EDITS = [
    ("sum = 0;", "sum = 1;"),
    ("value * 2", "value << 1"),
    ("list->size > 100", "list->size > 99"),
    ("item != NULL", "item"),
    ("sum = 1;", "sum = 2;"),
    ("value % 8", "value & 7"),
    ("i < 4", "i < 5"),
]

COMMON_HEADER = """\
#ifndef COMMON_H
#define COMMON_H

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

void *allocate(size_t size);

#endif
"""

COMMON = """\
#include "common.h"

void *allocate(size_t size)
{
\tvoid *block = calloc(1, size);

\tif (!block)
\t\texit(1);
\treturn block;
}
"""

MODULE = Template("""\
#include "common.h"
#include "$name.h"
$includes
struct ${name}_item {
\tstruct ${name}_item *next;
\tunsigned key, value;
};

struct ${name}_list {
\tstruct ${name}_item *first;
\tunsigned size;
};

static unsigned nr_runs;

static void push(struct ${name}_list *list, unsigned value)
{
\tstruct ${name}_item *item;

\tif (list->size > 100)
\t\treturn;
\titem = allocate(sizeof(*item));
\titem->key = value % 8;
\titem->value = value * 2;
\titem->next = list->first;
\tlist->first = item;
\tlist->size++;
}

static unsigned fold(const struct ${name}_list *list, unsigned (*step)(unsigned, unsigned))
{
\tunsigned sum = 0;

\tfor (const struct ${name}_item *item = list->first; item != NULL; item = item->next)
\t\tsum += step(item->key, item->value);
\treturn sum;
}

static void clear(struct ${name}_list *list)
{
\twhile (list->first) {
\t\tstruct ${name}_item *item = list->first;

\t\tlist->first = item->next;
\t\tfree(item);
\t}
}
$steps
unsigned ${name}_run(unsigned seed)
{
\tstruct ${name}_list list = { 0 };
\tunsigned result;

\tfor (unsigned i = 0; i < 4; i++)
\t\tpush(&list, seed + i);
\tresult = fold(&list, step$last);
\tclear(&list);
\treturn result + nr_runs++$calls;
}
""")

STEP = Template("""
static unsigned step$number(unsigned a, unsigned b)
{
\tunsigned digits[4];

\tfor (unsigned k = 0; k != 4; k++)
\t\tdigits[k] = (a >> k) ^ (b * ${factor}u);
\tswitch (a % 3) {
\tcase 0:
\t\treturn digits[b & 3] + ${offset}u;
\tcase 1:
\t\ta ^= digits[1];
\t\tbreak;
\t}
\treturn $rest;
}
""")


def module_path(number: int, extension: str) -> str:
    return f"group{number // MODULES_PER_GROUP}/m{number}.{extension}"


def module_text(number: int) -> str:
    dice = random.Random(number)
    earlier = range(number - number % MODULES_PER_GROUP, number)
    used = sorted(dice.sample(earlier, min(2, len(earlier))))
    steps = "".join(
        STEP.substitute(number=step, factor=dice.randrange(3, 999), offset=dice.randrange(999),
                        rest=f"step{step - 1}(digits[2], a)" if step else "a + digits[3]")
        for step in range(STEPS_PER_MODULE))
    return MODULE.substitute(
        name=f"m{number}", steps=steps, last=STEPS_PER_MODULE - 1,
        includes="".join(f'#include "m{other}.h"\n' for other in used),
        calls="".join(f" + m{other}_run(seed + {other})" for other in used))


def main_text(nr_modules: int) -> str:
    includes = "".join(f'#include "{module_path(n, "h")}"\n' for n in range(nr_modules))
    calls = "".join(f'\tprintf("%u\\n", m{n}_run(seed));\n' for n in range(nr_modules))
    return (f'#include "common.h"\n{includes}\nint main(int argc, char **argv)\n{{\n'
            f"\tconst unsigned seed = strlen(argv[argc - 1]);\n\n{calls}\treturn 0;\n}}\n")


def commit(folder: Path, subject: str) -> None:
    git = ["git", "-C", str(folder), "-c", "user.name=bench", "-c", "user.email=bench@example.com"]
    subprocess.run([*git, "add", "-A"], check=True)
    subprocess.run([*git, "commit", "-q", "--no-gpg-sign", "-n", "-m", subject], check=True)


def generate(folder: Path, nr_modules: int) -> None:
    files = {"common.h": COMMON_HEADER, "common.c": COMMON, "main.c": main_text(nr_modules),
             "Makefile": "CFLAGS = -I.\nprogram: $(patsubst %.c,%.o,$(wildcard *.c */*.c))\n"
                         "\t$(CC) -o $@ $^\n"}
    for number in range(nr_modules):
        files[module_path(number, "h")] = f"unsigned m{number}_run(unsigned seed);\n"
        files[module_path(number, "c")] = module_text(number)
    folder.mkdir(parents=True)
    subprocess.run(["git", "init", "-q", "-b", "main", str(folder)], check=True)
    for path, text in files.items():
        (folder / path).parent.mkdir(exist_ok=True)
        (folder / path).write_text(text)
    commit(folder, "Add the program")

    edited = folder / module_path(0, "c")
    for before, after in EDITS:
        edited.write_text(edited.read_text().replace(before, after, 1))
        commit(folder, f"Write '{after}' for '{before}'")


if __name__ == "__main__":
    if len(sys.argv) != 3 or not sys.argv[2].isdigit() or not int(sys.argv[2]):
        sys.exit(__doc__)
    generate(Path(sys.argv[1]), int(sys.argv[2]))
