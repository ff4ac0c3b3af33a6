//! Weights in the files of NumPy and PyTorch: `.npy`, `.npz` and safetensors.
//!
//! Each array or number is a tensor with its gene's name. The rest of a weights file, which is its
//! origin and any choices that are not numbers, goes as JSON into the place that the format has for a
//! note. A file from elsewhere has none.

use std::collections::HashMap;
use std::io::{Cursor, Read, Write};

use indexmap::IndexMap;
use safetensors::tensor::TensorView;
use safetensors::{Dtype, SafeTensorError, SafeTensors};
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipArchive, ZipWriter};

use super::WeightsFile;
use crate::array::{Element, npy};
use crate::{Text, Weight};

/// The name of the one array in a `.npy` file. No gene has it.
pub(super) const NAMELESS: &str = "";

/// The key of the note in a safetensors file.
const NOTE: &str = "genitor";

/// As many of a file's first bytes as [`Binary::of`] needs.
pub(super) const HEAD_BYTES: u64 = 9;

#[derive(Clone, Copy, Debug)]
pub(super) enum Binary {
    Npy,
    Npz,
    Safetensors,
}

type Tensors = Vec<(String, Result<Weight, String>)>;

impl Binary {
    /// The format of a file that begins so or, if it is too short to tell, has this extension.
    pub(super) fn of(head: &[u8], extension: &str) -> Option<Self> {
        match (head, extension) {
            _ if head.starts_with(npy::MAGIC) => Some(Self::Npy),
            ([b'P', b'K', 3 | 5, 4 | 6, ..], _) => Some(Self::Npz),
            // The header's length in eight bytes, and then its JSON.
            ([_, _, _, _, 0, 0, 0, 0, b'{', ..], _) => Some(Self::Safetensors),
            _ if head.len() as u64 >= HEAD_BYTES => None,
            (_, "npy") => Some(Self::Npy),
            (_, "npz") => Some(Self::Npz),
            (_, "safetensors") => Some(Self::Safetensors),
            _ => None,
        }
    }

    pub(super) fn read(self, bytes: &[u8]) -> Result<WeightsFile, String> {
        let (tensors, note) = match self {
            Self::Npy => (vec![(NAMELESS.to_owned(), npy::read(bytes))], None),
            Self::Npz => read_npz(bytes)
                .map_err(|cause| format!("this .npz file is cut short or damaged ({cause})"))?,
            Self::Safetensors => read_safetensors(bytes).map_err(|cause| {
                format!("this safetensors file is cut short or damaged ({cause})")
            })?,
        };
        let noted = note.and_then(|note| WeightsFile::parse(&Text::decode("", note).ok()?).ok());
        let mut file = noted.unwrap_or_else(|| WeightsFile::bare([]));
        for (name, weight) in tensors {
            let weight = weight.and_then(|one| one.finite().map_err(|words| format!("it {words}")));
            let weight = weight.map_err(|cause| match &*name {
                NAMELESS => cause,
                _ => format!("gene `{name}`: {cause}"),
            })?;
            file.weights.insert(name, weight);
        }
        if file.weights.is_empty() { Err("there are no weights".to_owned()) } else { Ok(file) }
    }
}

fn read_npz(bytes: &[u8]) -> Result<(Tensors, Option<String>), Box<dyn std::error::Error>> {
    let mut archive = ZipArchive::new(Cursor::new(bytes))?;
    let (mut tensors, mut room) = (Tensors::new(), WeightsFile::SIZE_LIMIT as u64);
    for place in 0..archive.len() {
        let entry = archive.by_index(place)?;
        let name = entry.name()?.into_owned();
        let Some(gene) = name.strip_suffix(".npy") else {
            let cause = "it is no NumPy array; save a PyTorch model as safetensors";
            return Ok((vec![(name, Err(cause.to_owned()))], None));
        };
        let mut content = Vec::new();
        room -= entry.take(room).read_to_end(&mut content)? as u64;
        tensors.push((gene.to_owned(), npy::read(&content)));
    }
    Ok((tensors, String::from_utf8(archive.comment().to_vec()).ok()))
}

fn read_safetensors(bytes: &[u8]) -> Result<(Tensors, Option<String>), SafeTensorError> {
    let (file, (_, header)) =
        (SafeTensors::deserialize(bytes)?, SafeTensors::read_metadata(bytes)?);
    let weight = |tensor: TensorView<'_>| {
        let size = tensor.dtype().bitsize() / 8;
        let element = match tensor.dtype() {
            Dtype::F16 | Dtype::F32 | Dtype::F64 => Element::Float(size),
            Dtype::BF16 => Element::BrainFloat,
            Dtype::I8 | Dtype::I16 | Dtype::I32 | Dtype::I64 => Element::Signed(size),
            Dtype::BOOL | Dtype::U8 | Dtype::U16 | Dtype::U32 | Dtype::U64 => {
                Element::Unsigned(size)
            }
            other => return Err(format!("its type is {other}; save it as 16 bits or more")),
        };
        element.weight(tensor.shape().to_vec(), tensor.data())
    };
    let mut tensors = Tensors::from_iter(file.iter().map(|(name, one)| (name.into(), weight(one))));
    tensors.sort_by(|a, b| a.0.cmp(&b.0));
    Ok((tensors, header.metadata().as_ref().and_then(|notes| notes.get(NOTE).cloned())))
}

impl WeightsFile {
    /// The `.npz` form. The same weights give the same bytes.
    pub fn to_npz(&self) -> Result<Vec<u8>, String> {
        let write = || {
            let mut archive = ZipWriter::new(Cursor::new(Vec::new()));
            let options = SimpleFileOptions::DEFAULT.compression_method(CompressionMethod::Stored);
            for (name, (element, shape, data)) in self.tensors() {
                archive.start_file(format!("{name}.npy"), options)?;
                archive.write_all(&npy::write(element, shape, &data))?;
            }
            archive.set_comment(self.note())?;
            archive.finish()
        };
        write().map(Cursor::into_inner).map_err(|error| format!("cannot write .npz: {error}"))
    }

    /// The safetensors form.
    pub fn to_safetensors(&self) -> Result<Vec<u8>, String> {
        let tensors: Vec<_> = self.tensors().collect();
        let views = tensors.iter().map(|(name, (element, shape, data))| {
            let dtype = if *element == Element::Float(8) { Dtype::F64 } else { Dtype::I64 };
            Ok((name, TensorView::new(dtype, shape.to_vec(), data)?))
        });
        let note = HashMap::from([(NOTE.to_owned(), self.note())]);
        let views = views.collect::<Result<Vec<_>, SafeTensorError>>();
        let bytes = views.and_then(|views| safetensors::serialize(views, Some(note)));
        bytes.map_err(|error| format!("cannot write safetensors: {error}"))
    }

    fn tensors(&self) -> impl Iterator<Item = (&String, (Element, &[usize], Vec<u8>))> {
        self.weights.iter().filter_map(|(name, weight)| Some((name, weight.tensor()?)))
    }

    fn note(&self) -> String {
        let is_noted = |weight: &Weight| matches!(weight, Weight::Flag(_) | Weight::Text(_));
        let mut weights: IndexMap<_, _> = self.weights.clone();
        weights.retain(|_, weight| is_noted(weight));
        Self { weights, ..self.clone() }.to_json()
    }
}
