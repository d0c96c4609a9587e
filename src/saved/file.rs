//! Whole files, which are replaced atomically.

use crate::{Error, Result, platform};
use std::fs::{self, File, Metadata};
use std::io;
use std::path::{Path, PathBuf};

pub fn failure(action: &str, path: &Path) -> impl Fn(io::Error) -> Error {
    let message = move |error: &io::Error| format!("cannot {action} a file ({error}): {}", path.display());
    move |error| Error::Io { kind: error.kind(), message: message(&error) }
}

/// Opening a pipe could block, and renaming over a device would remove it.
fn regular(metadata: Metadata) -> io::Result<Metadata> {
    if metadata.is_file() { Ok(metadata) } else { Err(io::Error::other("it is not a regular file")) }
}

/// The file and its length.
pub fn open(path: &Path) -> io::Result<(File, u64)> {
    let file = fs::metadata(path).and_then(regular).and_then(|_| File::open(path))?;
    file.metadata().map(|metadata| (file, metadata.len()))
}

pub fn write(path: &Path, fill: &dyn Fn(&mut File) -> io::Result<()>) -> Result<()> {
    destination(path).and_then(|(file, old)| replace(&file, old, fill)).map_err(failure("write", path))
}

/// The file that opening `path` for writing would reach, and what is there now. It fails where that would.
fn destination(path: &Path) -> io::Result<(PathBuf, Option<Metadata>)> {
    const MAX_LINKS: usize = 64;
    let old = match fs::metadata(path) {
        // A rename asks only the folder's permission, so ask the file's too. This changes nothing in it.
        Ok(old) => Some(regular(old).and_then(|old| File::options().write(true).open(path).map(|_| old))?),
        Err(error) if error.kind() == io::ErrorKind::NotFound => None,
        Err(error) => return Err(error),
    };
    // The links are followed by hand, since an absolute path would need leave to search every folder above.
    let mut path = path.to_owned();
    for _ in 0..MAX_LINKS {
        let Ok(target) = fs::read_link(&path) else { return Ok((path, old)) };
        path = path.parent().unwrap_or(&path).join(target);
    }
    Err(io::Error::other("it is behind too many symbolic links"))
}

fn replace(path: &Path, old: Option<Metadata>, fill: &dyn Fn(&mut File) -> io::Result<()>) -> io::Result<()> {
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let (mut file, draft) = create_draft(folder).map_err(|error| match old {
        Some(_) => io::Error::new(error.kind(), format!("replacing it safely needs a new file in its folder: {error}")),
        None => error,
    })?;
    let written = (|| {
        if let Some(old) = old {
            platform::keep_owner(&file, &old);
            // Some file systems have no permissions.
            let _ = file.set_permissions(old.permissions());
        }
        fill(&mut file)?;
        file.sync_all()?;
        drop(file);
        fs::rename(&draft, path)
    })();
    // Neither failure can be mended: a draft stays behind, or the new name is not yet durable.
    let _ =
        if written.is_ok() { File::open(folder).and_then(|folder| folder.sync_all()) } else { fs::remove_file(&draft) };
    written
}

/// Other threads, and processes of the same number on other machines, may be saving to this folder.
fn create_draft(folder: &Path) -> io::Result<(File, PathBuf)> {
    let mut attempt = 0u64;
    loop {
        let draft = folder.join(format!(".gridspline-{}-{attempt}.tmp", std::process::id()));
        match File::create_new(&draft) {
            Err(error) if error.kind() == io::ErrorKind::AlreadyExists => attempt += 1,
            other => return other.map(|file| (file, draft)),
        }
    }
}
