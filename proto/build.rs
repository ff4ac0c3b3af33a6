//! Generates the gRPC code in pure Rust, so that building needs no `protoc`.

use std::{env, error::Error, fs, path::Path};

use prost::Message;

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed=proto");
    let descriptors = protox::compile(["genitor/v1/control.proto"], ["proto"])?;
    fs::write(Path::new(&env::var("OUT_DIR")?).join("genitor.bin"), descriptors.encode_to_vec())?;
    let code = tonic_prost_build::configure().btree_map(".").bytes(".genitor.v1.ArrayPiece");
    Ok(code.compile_fds(descriptors)?)
}
