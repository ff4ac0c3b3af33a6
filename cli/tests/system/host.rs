//! A machine of a test's own: its own network, name and mounts, around the test's folder.

use std::process::Command;

use crate::support::{Folder, GENITOR, Process, Ran, wait_until};

/// It says `ready` from inside its namespaces, so that nothing can enter them before they exist.
const BOOT: &str = r#"
    hostname "$0"
    ip link set lo up
    echo "127.0.0.1 localhost" > "$0.hosts"
    mount --bind "$0.hosts" /etc/hosts
    mount -t tmpfs -o mode=755 none /run
    echo ready
    exec sleep 900"#;

pub(crate) struct Host<'a> {
    pub(crate) folder: &'a Folder,
    name: String,
    /// The namespaces last as long as some process is in them.
    keeper: Process,
}

impl<'a> Host<'a> {
    pub(crate) fn new(folder: &'a Folder, name: &str) -> Self {
        let namespaces = ["--net", "--uts", "--mount", "--propagation=private"];
        let mut keeper = folder
            .start(folder.program("unshare").args(namespaces).args(["sh", "-ec", BOOT, name]));
        wait_until("a host boots", || {
            assert!(keeper.is_running(), "{}", keeper.stderr());
            keeper.stdout() == "ready\n"
        });
        Self { folder, name: name.to_owned(), keeper }
    }

    /// Lays a cable to `other`. This end is 192.0.2.(4 × `cable` + 1), and each end learns both names.
    pub(crate) fn connect(&self, other: &Host, cable: u8) {
        let (device, peer) = (format!("cable{cable}"), other.keeper.id());
        self.shell(&format!("ip link add {device} type veth peer name {device} netns {peer}"));
        let [near, far] = [1, 2].map(|end| format!("192.0.2.{}", 4 * cable + end));
        let names = format!("{near} {}\n{far} {}", self.name, other.name);
        for (host, address) in [(self, &near), (other, &far)] {
            host.shell(&format!(
                "ip address add {address}/30 dev {device}
                 ip link set {device} up
                 echo '{names}' >> {}.hosts",
                host.name
            ));
        }
    }

    /// Any program, to be run on this host in the test's folder.
    pub(crate) fn program(&self, program: &str) -> Command {
        let mut command = self.folder.program("nsenter");
        command.args(["--net", "--uts", "--mount", "--target", &self.keeper.id().to_string()]);
        command.args(["env", "--chdir"]).arg(self.folder.path("")).arg(program);
        command
    }

    /// Runs shell commands that must succeed, and returns their output.
    #[track_caller]
    pub(crate) fn shell(&self, commands: &str) -> String {
        self.try_shell(commands).ok()
    }

    pub(crate) fn try_shell(&self, commands: &str) -> Ran {
        self.folder.start(self.program("sh").args(["-ec", commands])).wait()
    }

    /// `genitor` with these arguments, which are split at white space.
    pub(crate) fn command(&self, arguments: &str) -> Command {
        let mut command = self.program(GENITOR);
        command.args(arguments.split_whitespace());
        command
    }

    pub(crate) fn spawn(&self, arguments: &str) -> Process {
        self.folder.start(&mut self.command(arguments))
    }

    pub(crate) fn run(&self, arguments: &str) -> Ran {
        self.spawn(arguments).wait()
    }

    pub(crate) fn coordinator(&self, arguments: &str) -> Process {
        listening(self.spawn(&format!("coordinator {arguments}")))
    }
}

/// Waits for a coordinator to print its address.
pub(crate) fn listening(mut coordinator: Process) -> Process {
    wait_until("the coordinator listens", || {
        assert!(coordinator.is_running(), "{}", coordinator.stderr());
        coordinator.stdout().ends_with('\n')
    });
    coordinator
}
