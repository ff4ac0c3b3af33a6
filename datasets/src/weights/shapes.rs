//! Finding a gene's array in a file that does not simply have it under its name.

use super::WeightsFile;
use super::binary::NAMELESS;
use crate::array::indices;
use crate::{Array, Weight};

impl WeightsFile {
    /// Readies it for some genes, each with its shape or with none. A `.npy` file's array goes to the
    /// only gene that it can be for, and numbers called `table[0][0]` and so on become the array `table`.
    /// Then every gene that it has must have its shape. The error is the name at fault, and the cause.
    pub fn fit_shapes(&mut self, genes: &[(&str, Vec<usize>)]) -> Result<(), (String, String)> {
        let arrays = || genes.iter().filter(|(_, shape)| !shape.is_empty());
        if let Some(array) = self.weights.shift_remove(NAMELESS) {
            let has_its_shape = |shape: &[usize]| array.array().is_some_and(|a| a.shape() == shape);
            let fits =
                |(_, shape): &&(_, Vec<usize>)| has_its_shape(shape) || arrays().count() == 1;
            let [(name, _)] = arrays().filter(fits).collect::<Vec<_>>()[..] else {
                let cause = "a .npy file does not say which gene it is for; give it as that gene's \
                             `start`, or save an .npz file with the genes' names";
                return Err((NAMELESS.to_owned(), cause.to_owned()));
            };
            self.weights.insert((*name).to_owned(), array);
        }
        for (name, shape) in arrays() {
            self.gather(name, shape)?;
        }
        for (name, weight) in &self.weights {
            let exact = genes.iter().find(|gene| gene.0 == name);
            let gene =
                exact.or_else(|| genes.iter().find(|gene| gene.0.eq_ignore_ascii_case(name)));
            let Some((_, shape)) = gene else { continue };
            weight.check_shape(name, shape).map_err(|cause| (name.clone(), cause))?;
        }
        Ok(())
    }

    fn gather(&mut self, gene: &str, shape: &[usize]) -> Result<(), (String, String)> {
        let is_part = |name: &str| {
            let own = name.split_at_checked(gene.len());
            own.is_some_and(|(own, rest)| own.eq_ignore_ascii_case(gene) && rest.starts_with('['))
        };
        let first = self.weights.keys().find(|name| is_part(name) && name.ends_with("[0]"));
        let Some(spelt) = first.map(|name| name[..gene.len()].to_owned()) else { return Ok(()) };
        if self.weights.contains_key(gene) {
            return Ok(());
        }
        let value = |place| {
            let name = format!("{spelt}{}", indices(shape, place));
            let number = self.weights.swap_remove(&name).as_ref().and_then(Weight::number);
            let cause =
                || format!("gene `{gene}` has the shape {shape:?}, and `{name}` is missing");
            number.ok_or_else(|| (name.clone(), cause()))
        };
        let values = (0..shape.iter().product()).map(value).collect::<Result<_, _>>()?;
        if let Some(name) = self.weights.keys().find(|name| is_part(name)) {
            let cause = format!("gene `{gene}` has the shape {shape:?}, and so no `{name}`");
            return Err((name.clone(), cause));
        }
        self.weights.insert(gene.to_owned(), Weight::Array(Array::new(shape.to_vec(), values)));
        Ok(())
    }
}

impl Weight {
    /// Checks that it can be the value of a gene with this shape, which is empty unless it is an array.
    pub fn check_shape(&self, gene: &str, shape: &[usize]) -> Result<(), String> {
        match self.array().map_or(&[][..], |array| array.shape()) {
            found if found == shape => Ok(()),
            _ if shape.is_empty() => {
                Err(format!("gene `{gene}` has no `shape`, and this is {self}"))
            }
            _ => Err(format!("gene `{gene}` has the shape {shape:?}, and this is {self}")),
        }
    }
}
