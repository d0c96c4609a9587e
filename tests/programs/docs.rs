//! Every program in the README and the manual builds and runs, and prints the `text` block that follows it, if one does.

use crate::program::{C, CPP17, FORTRAN, in_project, output, python, scratch};
use std::fs;
use std::path::Path;
use std::process::Command;

struct Kind {
    /// The word after the fence.
    tag: &'static str,
    extension: &'static str,
    /// What every whole program contains. A fragment could not be tested, so it is a failure.
    entry: &'static str,
    /// From a source file and a name for what is built, to the command that runs it.
    prepare: fn(&Path, &str) -> Command,
}

const KINDS: &[Kind] = &[
    Kind { tag: "c", extension: "c", entry: "int main(", prepare: |source, name| C.build(source, name).command() },
    Kind {
        tag: "cpp",
        extension: "cpp",
        entry: "int main(",
        prepare: |source, name| CPP17.build(source, name).command(),
    },
    Kind {
        tag: "fortran",
        extension: "f90",
        entry: "end program",
        prepare: |source, name| FORTRAN.build(&[source], &[], name).command(),
    },
    Kind {
        tag: "fortranfixed",
        extension: "f",
        entry: "      END\n",
        prepare: |source, name| FORTRAN.build(&[source], &["-Wno-unused-parameter"], name).command(),
    },
    Kind {
        tag: "python",
        extension: "py",
        entry: "import ",
        prepare: |source, _| {
            let mut command = python();
            command.arg(source);
            command
        },
    },
];

#[derive(Debug, PartialEq)]
struct Block {
    line: usize,
    tag: String,
    text: String,
}

fn fenced_blocks(page: &str) -> Vec<Block> {
    let (mut blocks, mut lines) = (Vec::new(), (1..).zip(page.lines()));
    while let Some((line, opening)) = lines.next() {
        if let Some((indent, info)) = opening.split_once("```").filter(|(indent, _)| indent.trim().is_empty()) {
            let body = lines.by_ref().map(|(_, text)| text).take_while(|text| text.trim() != "```");
            let text = body.flat_map(|text| [text.strip_prefix(indent).unwrap_or(text), "\n"]).collect();
            blocks.push(Block { line, tag: info.trim().split([' ', ',']).next().unwrap().to_lowercase(), text });
        }
    }
    blocks
}

#[test]
fn fences_are_found_in_lists_too() {
    let block = |line, tag: &str, text: &str| Block { line, tag: tag.into(), text: text.into() };
    let found = fenced_blocks("Say ```c.\n```c\na\n\n```\n- item\n  ```text\n   b\n  ```\n");
    assert_eq!(found, [block(2, "c", "a\n\n"), block(7, "text", " b\n")]);
}

#[test]
fn the_programs_in_the_documentation_print_what_it_says() {
    let manual = fs::read_dir(in_project("docs")).unwrap().map(|entry| entry.unwrap().path());
    let pages = manual.filter(|path| path.extension().is_some_and(|extension| extension == "md"));
    let mut programs = 0;
    for page in pages.chain([in_project("README.md")]) {
        let blocks = fenced_blocks(&fs::read_to_string(&page).unwrap());
        for (i, block) in blocks.iter().enumerate() {
            let Some(kind) = KINDS.iter().find(|kind| kind.tag == block.tag) else { continue };
            let place = format!("{}:{}", page.display(), block.line);
            assert!(block.text.contains(kind.entry), "{place}: not a whole program, for want of `{}`", kind.entry);
            let name = format!("docs-{}-{}", page.file_stem().unwrap().display(), block.line);
            let source = scratch(&format!("{name}.{}", kind.extension));
            fs::write(&source, &block.text).unwrap();
            let printed = output(&mut (kind.prepare)(&source, &name));
            if let Some(expected) = blocks.get(i + 1).filter(|next| next.tag == "text") {
                assert_eq!(printed, expected.text, "{place}");
            }
            programs += 1;
        }
    }
    assert!(programs > 0, "the documentation has no programs");
}
