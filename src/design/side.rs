//! The two directions of a code.

/// One of the two circuits of a core.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Side {
    Encoder,
    Decoder,
}

impl Side {
    pub const BOTH: [Self; 2] = [Self::Encoder, Self::Decoder];

    pub fn noun(self) -> &'static str {
        self.pick("encoder", "decoder")
    }

    /// What follows the user's name in the module's.
    pub fn suffix(self) -> &'static str {
        self.pick("enc", "dec")
    }

    pub fn pick<T>(self, encoder: T, decoder: T) -> T {
        if self == Self::Encoder { encoder } else { decoder }
    }
}
