//! From parameters to a profile, a core code and the place of every bit.

use super::construction::{Construction, CoreCode};
use super::enumeration::{Enumeration, MAX_CORE_BITS};
use super::profile::{Profile, edge_limits};
use super::search::{MAX_SEARCH_BITS, best_profile};
use crate::error::{Result, ensure, invalid};
use crate::spec::Params;

const MAX_K: usize = 64;
const MAX_WORD_BITS: usize = 256;

/// A designed code. [`Design`](crate::design::Design) is implemented for `Arc<Mrl>`, so that the
/// models can share it.
pub(crate) struct Mrl {
    pub(super) k: usize,
    pub(super) construction: Construction,
    pub(super) profile: Profile,
    pub(super) core: CoreCode,
    pub(super) layout: Layout,
    pub(super) is_pipelined: bool,
}

/// Where each bit lies in the source word and in the channel word, counted from the earliest bit.
/// The source bits keep their order along the channel word, and skip the reserved positions and the
/// bits that the core code adds.
#[derive(Default)]
pub(super) struct Layout {
    /// The source bits that go through the core code.
    pub core_source: Vec<usize>,
    /// The source bits that are copied.
    pub free_source: Vec<usize>,
    /// Where they are copied to.
    pub free_channel: Vec<usize>,
    /// The unconstrained positions of the channel word that carry no source bit.
    pub reserved: Vec<usize>,
}

/// What is asked for. Whatever is `None` is solved for, or takes its default.
#[derive(Default)]
pub(crate) struct Request {
    k: usize,
    m: Option<usize>,
    n: Option<usize>,
    reserve: usize,
    construction: Option<Construction>,
    profile: Option<Profile>,
    pipelines: Option<bool>,
}

impl Request {
    /// The best words of `n` bits that leave `reserve` unconstrained positions to a later stage.
    pub fn reserving(k: usize, n: usize, reserve: usize) -> Result<Self> {
        ensure!(n <= MAX_WORD_BITS, "n={n} is past the limit: n must be from 2 to {MAX_WORD_BITS}");
        Ok(Self { k, n: Some(n), reserve, ..Self::default() })
    }

    /// Reads the keys of the family `mrl`.
    pub fn read(params: &Params) -> Result<Self> {
        Ok(Self {
            k: params.required("k", 1..=MAX_K)?,
            m: params.number("m", 1..=MAX_WORD_BITS)?,
            reserve: params.number("reserve", 0..=MAX_WORD_BITS)?.unwrap_or(0),
            pipelines: params.choice("arch", &[("pipelined", true), ("flat", false)])?,
            construction: params.choice("construction", Construction::NAMES)?,
            n: params.number("n", 2..=MAX_WORD_BITS)?,
            profile: params.text("profile").as_deref().map(Profile::parse).transpose()?,
        })
    }
}

impl Mrl {
    pub fn new(request: Request) -> Result<Self> {
        let Request { k, m, reserve, pipelines, .. } = request;
        let (construction, profile) = choose(request)?;
        let free = profile.unconstrained().len();
        ensure!(
            reserve <= free,
            "reserve={reserve} is more than the {free} unconstrained positions of {profile}: \
             reserve fewer, or raise k"
        );

        let mut core = core_on(&profile, construction, k)?;
        let copied = free - reserve;
        let most = copied + core.source_bits();
        ensure!(most > 0, "{profile} leaves no source bits: raise k or n, or reserve fewer");
        let least = if construction == Construction::Enumerative { copied } else { most };
        let m = m.unwrap_or(most);
        ensure!(m <= most, "m={m} does not fit {profile}: the most is m={most}");
        ensure!(m >= least, "m={m} leaves part of {profile} unused: the least is m={least}");
        if let CoreCode::Enumerated(enumeration) = &mut core {
            enumeration.source_bits = m - copied;
        }
        if core.source_bits() == 0 {
            core = CoreCode::Ones(core.len());
        }
        let is_pipelined = matches!(core, CoreCode::Enumerated(_)) && pipelines != Some(false);
        let layout = Layout::new(&profile, &core, copied);
        Ok(Self { k, construction, profile, core, layout, is_pipelined })
    }

    pub fn source_bits(&self) -> usize {
        self.layout.core_source.len() + self.layout.free_source.len()
    }

    pub fn channel_bits(&self) -> usize {
        self.profile.len()
    }

    /// The last `reserve` unconstrained positions, counted from the earliest bit. The encoder sends
    /// zeros there and the decoder ignores them; k holds whatever a later stage puts in.
    pub fn reserved_places(&self) -> &[usize] {
        &self.layout.reserved
    }
}

impl Layout {
    fn new(profile: &Profile, core: &CoreCode, copied: usize) -> Self {
        let mut layout = Self::default();
        let mut core_bits = 0..;
        for (place, &is_constrained) in profile.0.iter().enumerate() {
            let source_place = layout.core_source.len() + layout.free_source.len();
            if is_constrained {
                if core_bits.next().is_some_and(|bit| !core.is_added(bit)) {
                    layout.core_source.push(source_place);
                }
            } else if layout.free_source.len() < copied {
                layout.free_source.push(source_place);
                layout.free_channel.push(place);
            } else {
                layout.reserved.push(place);
            }
        }
        layout
    }
}

fn choose(request: Request) -> Result<(Construction, Profile)> {
    let Request { k, m, n, reserve, construction: named, profile, .. } = request;
    let carried = m.map(|m| m + reserve);
    if let Some(profile) = profile {
        let length = profile.len();
        ensure!(
            length <= MAX_WORD_BITS,
            "profile has {length} positions: the limit is {MAX_WORD_BITS}"
        );
        ensure!(n.is_none_or(|n| n == length), "profile has {length} positions: leave n out");
        return Ok((named.unwrap_or(Construction::Enumerative), profile));
    }
    let published = || {
        let n = n.filter(|&n| carried.is_none_or(|carried| carried + 1 == n))?;
        Construction::best(k, n)
    };
    match named.or_else(published).unwrap_or(Construction::Enumerative) {
        Construction::Enumerative => {
            let n = n.ok_or_else(|| invalid!("n is missing: add n=NUMBER, or a profile"))?;
            Ok((Construction::Enumerative, searched(k, n, carried)?))
        }
        construction => Ok((construction, placed(construction, k, n)?)),
    }
}

/// The profile of a published construction, with `n` positions or else as many as it can have.
fn placed(construction: Construction, k: usize, n: Option<usize>) -> Result<Profile> {
    let (name, least_k) = (construction.name(), construction.least_k());
    let longest = construction.longest_profile(k).ok_or_else(|| {
        invalid!(
            "construction {name} needs k={least_k} or more: raise k, or leave construction out"
        )
    })?;
    let (least, most) = (longest.constrained().len(), longest.len());
    construction.profile(k, n.unwrap_or(most)).ok_or_else(|| {
        invalid!(
            "at k={k}, construction {name} takes n from {least} to {most}: change n, or leave \
             construction out"
        )
    })
}

/// The best profile of `n` positions that carries this many bits, or else as many as any can.
fn searched(k: usize, n: usize, carried: Option<usize>) -> Result<Profile> {
    ensure!(
        n <= MAX_SEARCH_BITS,
        "the search for a profile stops at n={MAX_SEARCH_BITS}: give a profile, raise k until a \
         construction fits, or use seqrep or dklr for long words"
    );
    let limits = Profile(vec![true; n]).run_limits(k).expect("ones keep any k");
    let most = Enumeration::new(limits).source_bits;
    let carried = carried.unwrap_or(most);
    ensure!(
        carried <= most,
        "at k={k}, n={n} carries {most} bits, not {carried}: lower m, or raise k or n"
    );
    Ok(best_profile(k, n, n - carried).expect("the profile of C alone carries them"))
}

/// The core code of a construction, checked to keep k on this profile.
fn core_on(profile: &Profile, construction: Construction, k: usize) -> Result<CoreCode> {
    let (leading, trailing) = edge_limits(k);
    let limits = profile.run_limits(k).ok_or_else(|| {
        invalid!(
            "{profile} cannot keep k={k}: it may have at most {k} U in a row, {leading} at its \
             start and {trailing} at its end"
        )
    })?;
    ensure!(
        limits.len() <= MAX_CORE_BITS || construction == Construction::A,
        "profile has {} C positions, and the limit is {MAX_CORE_BITS}: use dklr for a long core",
        limits.len()
    );
    let core = construction.core(k, &limits);
    let fits = || {
        let keeps_limits = |source| core.keeps(source, &limits);
        core.len() == limits.len() && (0..1 << core.source_bits()).all(keeps_limits)
    };
    ensure!(
        construction == Construction::Enumerative || fits(),
        "the {}-bit core of construction {} does not keep k={k} on {profile}: leave one of the \
         two out",
        core.len(),
        construction.name()
    );
    Ok(core)
}
