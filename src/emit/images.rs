//! Writes ROM images. They have no room for a header, so a hidden manifest says which are ours.

use std::path::Path;

use super::manifest::Entry;
use super::{GeneratedFile, Manifest, Update, Written};
use crate::core::Core;
use crate::error::Result;

impl Core {
    /// Writes what [`Core::rom_images`] gave into `folder`, by the rules of [`Core::write`].
    pub(crate) fn write_images(
        &self,
        mut images: Vec<GeneratedFile>,
        folder: &Path,
    ) -> Result<Written> {
        let record_name = format!(".{}.roms.json", self.name());
        let earlier = Manifest::read_file(&folder.join(&record_name), self.name())?;
        earlier.iter().try_for_each(|earlier| earlier.may_give_way_to(self, folder))?;
        let had_record = earlier.is_some();
        let is_rewritten = |entry: &Entry| images.iter().any(|image| image.path == entry.path);
        // Images in other formats stay, and stay listed.
        let (mut rewritten, mut listed): (Vec<_>, Vec<_>) =
            earlier.into_iter().flat_map(|earlier| earlier.files).partition(is_rewritten);
        listed.extend(images.iter().map(Entry::of));
        listed.sort_by(|one, other| one.path.cmp(&other.path));

        // An image that a generated core loads belongs to that core.
        let of_core = Manifest::read(folder, self.name())?.map_or(Vec::new(), |core| core.files);
        rewritten.retain(|entry| of_core.iter().all(|loaded| loaded.path != entry.path));

        images.push(GeneratedFile::new(record_name, Manifest::of_images(self, listed)));
        let update = Update {
            folder: folder.to_owned(),
            files: images,
            earlier: had_record.then_some(rewritten),
            inputs: self.code().inputs().clone(),
            writer: "`rllforge rom`",
        };
        let mut written = update.write()?;
        written.files.pop();
        Ok(written)
    }
}
