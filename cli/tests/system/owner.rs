//! root at work in a store that belongs to a service.

use crate::deploy::{STORE, USER, machine, start};
use crate::host::listening;
use crate::support::Folder;

#[test]
#[ignore = "needs root: run .ci/system"]
fn whatever_root_writes_in_a_store_belongs_to_its_owner() {
    let folder = Folder::new();
    folder.write("job.toml", "objective = 'sum'\ndirection = 'minimise'\nevaluations = 40\ngenes.x = { min = 0, max = 1 }");
    (0..12).for_each(|n| folder.write(&format!("games/{}/{n}", n / 6), n.to_string()));
    let host = machine(&folder, "head", STORE);
    let assert_kept = |after: &str| {
        assert_eq!(host.shell(&format!("find {STORE} ! -user {USER}")), "", "after {after}");
    };
    // It makes the store, then uploads to it, reads it and changes it.
    for command in [
        "train sphere --generations 2",
        "train job.toml --files games/0 --command cat<{file}",
        "status job",
        "delete sphere",
    ] {
        host.run(&format!("{command} --store {STORE}")).ok();
        assert_kept(command);
    }
    // What it writes while it runs is the owner's too, even if it is then killed.
    let coordinator = host.coordinator(&format!("--store {STORE} --secure --http 0"));
    drop(coordinator);
    assert_kept("a coordinator");
    let training = host.spawn(&format!("train rastrigin --generations 1000000 --store {STORE}"));
    training.wait_for_log("generation");
    drop(training);
    assert_kept("a killed job");

    // An earlier release left things like this behind.
    host.shell(&format!("chown -R 0 {STORE}/files; ln -s \"$PWD/job.toml\" {STORE}/files/link"));
    host.run(&format!("jobs --store {STORE}")).ok();
    host.shell(&format!("rm {STORE}/files/link; test -O job.toml"));
    assert_kept("mending");

    let _service =
        listening(start(&host, &format!("genitor coordinator --secure --store {STORE}")));
    let join = format!("--join {STORE}/client.join --detach");
    host.run(&format!("train job.toml --name more --files games/1 {join}")).ok();
    host.run(&format!("train sphere --store {STORE}")).fails(1, "is in use");
    assert_kept("a refusal");
}
