//! The names that Windows lets a file have, from Microsoft's "Naming Files, Paths, and Namespaces".

/// `\` and `:` could also lead out of a folder.
const FORBIDDEN: &str = r#"<>:"/\|?*"#;

/// These name a device in any folder, and with any extension. The last two take a digit.
const DEVICES: [&str; 6] = ["CON", "CONIN$", "CONOUT$", "PRN", "AUX", "NUL"];
const PORTS: [&str; 2] = ["COM", "LPT"];

/// `name` with `_` for what Windows would refuse or drop, and before a device's name.
pub(crate) fn legal_on_windows(name: &str) -> String {
    let kept = name.trim_end_matches(['.', ' ']);
    let legal = kept.replace(|c: char| c.is_control() || FORBIDDEN.contains(c), "_");
    let stem = legal.split('.').next().unwrap_or_default().trim_end().to_ascii_uppercase();
    let port = stem.strip_suffix(|c: char| c.is_ascii_digit() || "¹²³".contains(c));
    let is_device = DEVICES.contains(&&*stem) || port.is_some_and(|port| PORTS.contains(&port));
    ["_".repeat(is_device.into()), legal, "_".repeat(name.len() - kept.len())].concat()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_is_that_of_one_ordinary_file_in_its_folder() {
        for name in ["a b.cnf.xz", "50% & !^", "größe", "console", "com10.txt", ".hidden"] {
            assert_eq!(legal_on_windows(name), name);
        }
        for (name, legal) in [
            (r"..\..\x", ".._.._x"),
            ("C:x", "C_x"),
            ("a\"|<b>?*\n", "a___b____"),
            ("run.cmd. ", "run.cmd__"),
            (".. ", "___"),
            ("nul", "_nul"),
            ("Aux .tar.gz", "_Aux .tar.gz"),
            ("COM¹.cnf", "_COM¹.cnf"),
        ] {
            assert_eq!(legal_on_windows(name), legal);
            assert_eq!(legal_on_windows(legal), legal);
        }
    }
}
