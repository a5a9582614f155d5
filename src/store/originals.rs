//! Source records, whole and compressed. Records are short and alike, so each kind gets a zstd dictionary.

use std::cell::RefCell;
use std::sync::{Arc, PoisonError, RwLock};

use foldhash::HashMap;
use rusqlite::params;
use zstd::dict::{DecoderDictionary, EncoderDictionary};
use zstd::zstd_safe::{self, CCtx, DCtx};

use super::{EntityNo, Session};
use crate::error::{Error, Result};
use crate::formats::{Original, Syntax};
use crate::model::Scope;

const LEVEL: i32 = 3;
const DICTIONARY_SIZE: usize = 96 * 1024;
const LARGEST_SAMPLE: usize = 16 * 1024;
/// A size beyond any record's can only come from damage.
const LARGEST_RECORD: u64 = 1 << 30;

pub(super) type Dictionaries = RwLock<HashMap<RecordKind, Arc<Dictionary>>>;

/// Records that are alike: those of one syntax and scope. It is the number of their dictionary.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct RecordKind(u32);

impl RecordKind {
    pub fn new(syntax: Syntax, scope: Scope) -> Self {
        Self(2 * syntax as u32 + u32::from(scope == Scope::Authorities))
    }
}

/// What the records of one kind have in common.
pub struct Dictionary {
    kind: RecordKind,
    encoder: EncoderDictionary<'static>,
    decoder: DecoderDictionary<'static>,
}

/// An original as it is stored.
#[derive(Clone, Debug)]
pub struct Packed {
    pub syntax: Syntax,
    dictionary: Option<u32>,
    context_length: u32,
    bytes: Vec<u8>,
}

/// Compresses originals on one thread.
pub struct Packer(CCtx<'static>);

impl Default for Packer {
    fn default() -> Self {
        Self(CCtx::create())
    }
}

fn zstd_error(code: usize) -> Error {
    Error::Damaged(format!("a compressed record: {}", zstd_safe::get_error_name(code)))
}

fn payload(original: &Original) -> Vec<u8> {
    [original.context.as_bytes(), &original.bytes].concat()
}

impl Packer {
    pub fn pack(&mut self, original: &Original, dictionary: Option<&Dictionary>) -> Result<Packed> {
        let payload = payload(original);
        let mut bytes = Vec::with_capacity(zstd_safe::compress_bound(payload.len()));
        match dictionary {
            Some(dictionary) => self.0.compress_using_cdict(&mut bytes, &payload, dictionary.encoder.as_cdict()),
            None => self.0.compress(&mut bytes, &payload, LEVEL),
        }
        .map_err(zstd_error)?;
        bytes.shrink_to_fit();
        let context_length = u32::try_from(original.context.len()).unwrap_or(u32::MAX);
        Ok(Packed {
            syntax: original.syntax,
            dictionary: dictionary.map(|dictionary| dictionary.kind.0),
            context_length,
            bytes,
        })
    }
}

impl Session {
    /// The dictionary of a kind. Once made, it never changes.
    pub fn dictionary(&self, kind: RecordKind) -> Result<Option<Arc<Dictionary>>> {
        let loaded = &self.store.dictionaries;
        if let Some(dictionary) = loaded.read().unwrap_or_else(PoisonError::into_inner).get(&kind) {
            return Ok(Some(Arc::clone(dictionary)));
        }
        let sql = "SELECT bytes FROM dictionaries WHERE no = ?";
        let Some(bytes) = self.optional(sql, [kind.0], |row| row.get::<_, Vec<u8>>(0))? else { return Ok(None) };
        if zstd_safe::DDict::try_create(&bytes).is_none() || zstd_safe::CDict::try_create(&bytes, LEVEL).is_none() {
            return Err(Error::Damaged("a compression dictionary".into()));
        }
        let dictionary = Arc::new(Dictionary {
            kind,
            encoder: EncoderDictionary::copy(&bytes, LEVEL),
            decoder: DecoderDictionary::copy(&bytes),
        });
        loaded.write().unwrap_or_else(PoisonError::into_inner).insert(kind, Arc::clone(&dictionary));
        Ok(Some(dictionary))
    }

    /// Makes and commits the dictionary of a kind from samples, unless they are too poor to learn from.
    pub fn train_dictionary<'a>(
        &mut self,
        kind: RecordKind,
        samples: impl Iterator<Item = &'a Original>,
    ) -> Result<()> {
        let mut samples: Vec<Vec<u8>> = samples.map(payload).collect();
        samples.iter_mut().for_each(|sample| sample.truncate(LARGEST_SAMPLE));
        let Ok(bytes) = zstd::dict::from_samples(&samples, DICTIONARY_SIZE) else { return Ok(()) };
        self.begin_write()?;
        self.execute("INSERT OR IGNORE INTO dictionaries VALUES (?, ?)", params![kind.0, bytes])?;
        self.commit()
    }

    pub fn save_original(&self, entity: EntityNo, packed: &Packed) -> Result<()> {
        let values = params![entity, packed.syntax as u8, packed.dictionary, packed.context_length, packed.bytes];
        self.execute("INSERT OR REPLACE INTO originals VALUES (?, ?, ?, ?, ?)", values)
    }

    pub fn remove_original(&self, entity: EntityNo) -> Result<()> {
        self.execute("DELETE FROM originals WHERE entity = ?", [entity])
    }

    pub fn original(&self, entity: EntityNo) -> Result<Option<Original>> {
        thread_local! {
            static CONTEXT: RefCell<DCtx<'static>> = RefCell::new(DCtx::create());
        }
        let sql = "SELECT syntax, dictionary, context_length, packed FROM originals WHERE entity = ?";
        let row = self.optional(sql, [entity], |row| row.try_into())?;
        let Some((syntax, dictionary, context_length, packed)): Option<(u8, Option<u32>, u32, Vec<u8>)> = row else {
            return Ok(None);
        };
        let damaged = || Error::Damaged(format!("the original of entry {entity}"));
        let syntax = Syntax::from_number(syntax).ok_or_else(damaged)?;
        let size = zstd_safe::get_frame_content_size(&packed).ok().flatten().filter(|&size| size <= LARGEST_RECORD);
        let mut bytes = Vec::with_capacity(size.ok_or_else(damaged)? as usize);
        let dictionary = dictionary.map(|no| self.dictionary(RecordKind(no))?.ok_or_else(damaged)).transpose()?;
        CONTEXT
            .with_borrow_mut(|context| match &dictionary {
                Some(dictionary) => context.decompress_using_ddict(&mut bytes, &packed, dictionary.decoder.as_ddict()),
                None => context.decompress(&mut bytes, &packed),
            })
            .map_err(zstd_error)?;
        let context = bytes.get(..context_length as usize).and_then(|bytes| std::str::from_utf8(bytes).ok());
        let context = context.ok_or_else(damaged)?.to_owned();
        bytes.drain(..context.len());
        Ok(Some(Original { syntax, bytes, context }))
    }
}
