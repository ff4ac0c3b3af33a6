//! The cap that `GENITOR_SIMD` puts on the instruction set.

use genitor_datasets::unknown_name;

use crate::SettingError;

const VARIABLE: &str = "GENITOR_SIMD";

/// Instruction sets, from narrow to wide. All of them give the same results.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Instructions {
    Scalar,
    Avx2,
    Avx512,
}

impl Instructions {
    pub(crate) const ALL: [Self; 3] = [Self::Scalar, Self::Avx2, Self::Avx512];
    const NAMES: [&str; 3] = ["scalar", "avx2", "avx512"];

    /// The widest that the environment allows, whether or not the processor has it.
    pub(crate) fn allowed() -> Result<Self, SettingError> {
        let cap = std::env::var_os(VARIABLE).unwrap_or_default();
        Self::named(cap.to_string_lossy().trim())
            .map_err(|cause| SettingError::new(VARIABLE, cause))
    }

    fn named(cap: &str) -> Result<Self, String> {
        match Self::NAMES.iter().position(|name| name.eq_ignore_ascii_case(cap)) {
            Some(place) => Ok(Self::ALL[place]),
            None if cap.is_empty() => Ok(Self::Avx512),
            None => Err(unknown_name("instruction set", cap, Self::NAMES)),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_cap_is_read_in_any_case_and_a_bad_one_is_explained() {
        assert_eq!(Instructions::named("Scalar"), Ok(Instructions::Scalar));
        assert_eq!(Instructions::named(""), Ok(Instructions::Avx512));
        let error = Instructions::named("avx-512").unwrap_err();
        assert_eq!(error, "unknown instruction set `avx-512`; did you mean `avx512`?");
    }
}
