//! Address marks in hardware: the few bits in which a mark differs from data are forced.

use crate::bits::Bits;
use crate::blocks::axis::Axis;
use crate::blocks::counter::Counter;
use crate::blocks::lookahead::View;
use crate::design::{Control, Mark};
use crate::engines::table::TableCode;
use crate::rtl::{Builder, Sig, concat};

/// Follows the bytes of a frame. Where a beat is less than a byte, the view holds the whole of the
/// next byte one beat early, so that what is found in it can wait in a register.
struct Bytes<'a, 'm> {
    hw: &'m Builder,
    view: &'a View<'m>,
    beats: usize,
    place: Counter<'m>,
    precedes_byte: Sig<'m>,
}

impl<'a, 'm> Bytes<'a, 'm> {
    fn new(hw: &'m Builder, code: &TableCode, view: &'a View<'m>) -> Self {
        let beats = code.beats_a_byte();
        let place = Counter::up(hw, "place", "The position of the present beat in its byte", beats);
        hw.when(view.shifts, || {
            hw.when(view.is_last, || place.restart()).else_when(view.is_full, || place.step());
        });
        Self {
            hw,
            view,
            beats,
            place,
            precedes_byte: (place.at_end | !view.is_full).named("precedes_byte"),
        }
    }

    /// Keeps what was `found` in the view for all the beats of the byte that it was found in.
    fn held(&self, name: &str, found: Sig<'m>) -> Sig<'m> {
        let name = self.hw.fresh_name(name);
        if self.beats == 1 {
            return found.named(&name);
        }
        let register = self.hw.reg(&name, 1);
        self.hw.when(self.view.shifts, || register.set(self.precedes_byte.mux(found, register)));
        register
    }

    /// Replaces `plain`, one part of a beat, by the present beat's share of `wanted` while `found`
    /// is high. `usual` lists all that `plain` can be over that byte. Only the bits in which
    /// `wanted` differs from one of those need a gate.
    fn forced(&self, plain: Sig<'m>, found: Sig<'m>, wanted: &Bits, usual: &[Bits]) -> Sig<'m> {
        let width = plain.width();
        concat(plain.chunks(1).into_iter().enumerate().map(|(index, bit)| {
            let is_forced_to = |value: bool| {
                let differs = |place: usize| {
                    wanted.bit(place) == value
                        && usual.iter().any(|usual| usual.bit(place) != value)
                };
                let beats = (0..self.beats).filter(|beat| differs(beat * width + index));
                found & self.hw.any(beats.map(|beat| self.place.value.eq(beat)))
            };
            (bit & !is_forced_to(false)) | is_forced_to(true)
        }))
    }
}

/// The encoder's state at the end of one part of a beat, where a mark may replace it.
pub(super) struct Jump<'m> {
    by_data: Sig<'m>,
    /// Driven by [`send`].
    pub state: Sig<'m>,
}

impl<'m> Jump<'m> {
    pub fn new(hw: &'m Builder, by_data: Sig<'m>) -> Self {
        let state = hw.wire(&hw.fresh_name("next_state"), by_data.width());
        Self {
            by_data,
            state: state.doc("The table's next state, or that of a mark which ends here"),
        }
    }
}

/// The beats that must be in view beyond the present one.
pub(super) fn lookahead(code: &TableCode) -> usize {
    if code.beats_a_byte() == 1 { 0 } else { code.beats_a_byte() }
}

/// Gives the channel words with the requested marks in place, and a signal that is high if a byte
/// is requested as a control symbol but is no mark. `jumps` has one entry for each part of the
/// beat, or none if no mark sets the state.
pub(super) fn send<'m>(
    hw: &'m Builder,
    code: &TableCode,
    input: Axis<'m>,
    view: &View<'m>,
    plain: Sig<'m>,
    jumps: &[Jump<'m>],
) -> (Sig<'m>, Option<Sig<'m>>) {
    hw.section(
        "Address marks. A byte with the control flag that is no mark is sent as data, and flagged.",
    );
    let bytes = Bytes::new(hw, code, view);
    let parts = input.user().width();
    let flags = view.alongside(hw, "control", input.user()).low(parts * bytes.beats);
    let sources = view.window.low(parts * Control::BITS).chunks(Control::BITS);
    let byte_of = |mark: &Mark| {
        hw.constant(&format!("MARK_{:02X}_BYTE", mark.byte), mark.byte, Control::BITS)
    };
    let bytes_of_marks = Vec::from_iter(code.tables.marks.iter().map(byte_of));
    let mut refused = hw.zeros(1);
    let words = concat(
        plain
            .chunks(plain.width() / parts)
            .into_iter()
            .zip(sources)
            .zip(flags.chunks(bytes.beats))
            .enumerate()
            .map(|(part, ((mut word, byte), flags))| {
                let mut state = jumps.get(part).map(|jump| jump.by_data);
                let mut is_mark = hw.zeros(1);
                for (index, mark) in code.tables.marks.iter().enumerate() {
                    let found = bytes
                        .held(&signal_name(mark), flags.all() & byte.eq(bytes_of_marks[index]));
                    word = bytes.forced(
                        word,
                        found,
                        &mark.channel,
                        &mark.as_data(&code.tables.machine).collect::<Vec<_>>(),
                    );
                    if let Some(next) = mark.next {
                        let ends = found & bytes.place.at_end;
                        state = state.map(|state| ends.mux(next, state));
                    }
                    is_mark = is_mark | found;
                }
                if let Some(state) = state {
                    jumps[part].state.drive(state);
                }
                refused = refused | (bytes.held("is_control", flags.any()) & !is_mark);
                word
            }),
    );
    (words, Some(refused))
}

/// Gives the data and the flags of each part of the beat. A mark comes out as its byte with the
/// control flag, and without the error flag that its windows would raise.
pub(super) fn recognise<'m>(
    hw: &'m Builder,
    code: &TableCode,
    view: &View<'m>,
    plain: Sig<'m>,
    errors: Vec<Sig<'m>>,
) -> (Sig<'m>, Sig<'m>) {
    hw.section(
        "Address marks. Each comes out as its byte, with the control flag and no error flag.",
    );
    let bytes = Bytes::new(hw, code, view);
    let marks = &code.tables.marks;
    let length = marks[0].channel.len();
    let channel_of = |mark: &Mark| {
        hw.constant(&format!("MARK_{:02X}_CHANNEL", mark.byte), mark.channel.to_integer(), length)
    };
    let channels = Vec::from_iter(marks.iter().map(channel_of));
    let received = view.window.low(errors.len() * length).chunks(length);
    let parts = plain.chunks(plain.width() / errors.len()).into_iter().zip(received).zip(errors);
    let (data, flags): (Vec<Sig>, Vec<Sig>) = parts
        .map(|((mut data, received), error)| {
            let mut is_mark = hw.zeros(1);
            for (mark, &channel) in marks.iter().zip(&channels) {
                let found = bytes.held(&signal_name(mark), received.eq(channel));
                data = bytes.forced(
                    data,
                    found,
                    &mark.source(),
                    &code.tables.window.readings(&mark.channel),
                );
                is_mark = is_mark | found;
            }
            let is_mark = is_mark.named(&hw.fresh_name("is_control"));
            (data, concat([is_mark, error & !is_mark]))
        })
        .unzip();
    (concat(data), concat(flags))
}

/// The name of the signal that says a mark was found. It is made from the mark's byte, since the
/// mark's own name is the user's text.
fn signal_name(mark: &Mark) -> String {
    format!("is_mark_{:02x}", mark.byte)
}
