//! `genitor play --show` and `--html`. The page itself is tested in `browser-tests/`.

mod support;

use support::{Folder, GENITOR, wait_until};

/// The number after `label` in the last frame.
fn last(shown: &str, label: &str) -> Option<f64> {
    shown.rsplit_once(label)?.1.split_whitespace().next()?.replace(',', "").parse().ok()
}

#[test]
fn the_game_that_is_shown_is_the_one_that_evaluate_plays() {
    let folder = Folder::new();
    for game in [
        "colour-brick --set bricks=40",
        "tetris --set pieces=40",
        "four-wide --set pieces=20",
        "2048 --set moves=40",
    ] {
        let scored = folder.run(&format!("evaluate {game} --seed 7 --games 1 --json")).json();
        let shown = folder.run(&format!("play {game} --seed 7 --show")).ok();
        assert_eq!(last(&shown, "Score"), scored["mean"].as_f64(), "{game}");
        assert_eq!(last(&shown, "Move"), scored["steps"].as_f64(), "{game}");
        assert!(!shown.contains('\x1b'));
    }
}

#[test]
fn a_game_file_decides_its_settings_and_a_part_can_be_chosen() {
    let folder = Folder::new();
    folder.write("game.txt", "10 3\n332\n232\n112\n333\n212\n323\n111\n131\n221\n333\n");
    let play = |flags| folder.run(&format!("play colour-brick game.txt --weights classic {flags}"));
    assert_eq!(last(&play("--show").ok(), "Score"), Some(226.0));
    let part = play("--show --from 4 --moves 2").ok();
    assert!(!part.contains("Move  3") && part.contains("Move  4"));
    assert_eq!(last(&part, "Move"), Some(5.0));

    play("--show --from 11").fails(2, "the game has only 10 moves");
    play("--show --seed 1").fails(2, "not both");
    play("--show --speed 0").fails(2, "from 0.01 to 1000");
    play("--html x.html --moves 50001").fails(2, "at most 50,000");
    folder.run("play tetris").fails(2, "--show or --html");
    folder.run("play sphere --show").fails(2, "no game of sphere to watch");
    folder.run("play tetris game.txt --show").fails(2, "has no game files");
    folder.write("game.txt", "2 3\n332\n23x\n");
    play("--show").fails(2, "game.txt:3");
}

/// util-linux's `script` lends the command a terminal, and passes on what is typed.
#[cfg(target_os = "linux")]
#[test]
fn on_a_terminal_it_has_colour_unless_told_not_to_and_ctrl_c_restores_the_screen() {
    use std::io::Write;

    let folder = Folder::new();
    for no_colour in [false, true] {
        let (keys, mut keyboard) = std::io::pipe().unwrap();
        let mut script = folder.program("script");
        script.args(["-qec", "exec \"$GENITOR\" play four-wide --show", "/dev/null"]).stdin(keys);
        script.env_clear().envs([("GENITOR", GENITOR), ("TERM", "xterm-256color")]);
        script.envs(std::env::var("PATH").map(|path| ("PATH", path)));
        let playing = folder.start(script.envs(no_colour.then_some(("NO_COLOR", "1"))));
        wait_until("a line clears", || playing.stdout().contains("1 line"));
        keyboard.write_all(b"\x03").unwrap();
        let ran = playing.wait();
        let (during, after) = ran.stdout.split_once("\x1b[?25h\x1b[?1049l").unwrap();
        assert!(during.starts_with("\x1b[?1049h\x1b[?25l"));
        assert_eq!(during.contains("\x1b[48;5;"), !no_colour);
        assert!(after.contains("Score") && after.contains("interrupted: at move"), "{after}");
        assert_eq!(ran.status, Some(130));
    }
}
