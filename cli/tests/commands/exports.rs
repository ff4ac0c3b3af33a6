//! `export` of any weights, in the user's own order and source file.

use crate::support::Folder;
use crate::{start, with_job};

#[test]
fn a_job_is_exported_in_declared_order_or_into_a_template() {
    let folder = with_job(&[
        "evaluations = 20",
        "[genes]",
        "wells = -1.2345",
        "holes = { min = -4.006, max = -4.0051 }",
        "bump = 0.001",
    ]);
    start(&folder, "train job.toml --command", &["echo {holes}"]).wait().ok();
    let export = |flags: &str| folder.run(&format!("export job --round 2 {flags}"));
    assert_eq!(export("--format csv").ok(), "gene,weight\nbump,0.0\nholes,-4.01\nwells,-1.23\n");
    assert_eq!(
        export("--format csv --gene-order declared").ok(),
        "gene,weight\nwells,-1.23\nholes,-4.01\nbump,0.0\n"
    );
    export("--format cpp").fails(0, "--gene-order declared");
    export("").fails(0, "makes 0 of `bump`");
    assert!(export("").json().get("test").is_none());

    folder.write("w.h.in", "double w[] = {{wells}, {holes}};\r\n");
    assert_eq!(export("--template w.h.in").ok(), "double w[] = {-1.23, -4.01};\r\n");
    export("--template w.h.in").fails(0, "the template has no {bump}");
    export("--template w.h.in --out ./w.h.in").fails(2, "is the template itself");
}

#[test]
fn a_file_or_a_bundled_set_is_exported_with_no_store() {
    let folder = Folder::new();
    folder.write("w.toml", "b = 1.6\na = -0.2");
    assert_eq!(folder.run("export w.toml --format csv --round 0").ok(), "gene,weight\nb,2\na,0\n");
    assert_eq!(folder.run("export bcts").json()["problem"], "tetris");
    folder.run("export tuned").fails(2, "--problem");
    assert_eq!(folder.run("export tuned --problem 2048").json()["problem"], "2048");
    folder.run("export w.toml --generation 1").fails(2, "are for a job");
    assert_eq!(folder.list(""), ["w.toml"]);
}
