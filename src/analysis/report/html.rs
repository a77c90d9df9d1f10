//! One web page that needs no other file and no script.

use super::FIGURES;
use super::plot::{COLOURS, escaped};
use crate::analysis::code::{Analysis, Comparison};

impl Comparison {
    pub fn html(&self) -> String {
        let names: Vec<&str> = self.codes.iter().map(|code| &*code.code).collect();
        let item = |(code, colour): (&Analysis, &str)| {
            let (name, constraint) = (escaped(&code.code), escaped(&code.constraint));
            format!(
                "<li><span class=\"key\" style=\"background: {colour}\"></span><b>{name}</b>: {constraint}</li>\n"
            )
        };
        format!(
            "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
             <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
             <title>{title}</title>\n<style>\n{style}</style>\n</head>\n<body>\n\
             <h1>Constrained codes on random data</h1>\n<ul>\n{list}</ul>\n{table}{plots}\
             <footer>Measured on the golden models by rllforge {version}.</footer>\n</body>\n</html>\n",
            title = escaped(&names.join(", ")),
            style = include_str!("page.css"),
            list = self.codes.iter().zip(COLOURS).map(item).collect::<String>(),
            table = self.table(),
            plots = self.plots(),
            version = env!("CARGO_PKG_VERSION"),
        )
    }

    fn table(&self) -> String {
        let cells =
            |cell: &dyn Fn(&Analysis) -> String| self.codes.iter().map(cell).collect::<String>();
        let heads = cells(&|code| format!("<th scope=\"col\">{}</th>", escaped(&code.code)));
        let rows = FIGURES.iter().map(|(label, figure)| {
            format!(
                "<tr><th scope=\"row\">{label}</th>{}</tr>\n",
                cells(&|code| format!("<td>{}</td>", figure(code)))
            )
        });
        format!(
            "<div class=\"figures\"><table>\n<thead><tr><td></td>{heads}</tr></thead>\n<tbody>\n{}</tbody>\n</table></div>\n",
            rows.collect::<String>()
        )
    }

    fn plots(&self) -> String {
        let plots = [
            (
                self.log_spectra(),
                "A DC-free code falls towards the left. Both axes are scaled to one source bit rate. The \
                 maxentropic source obeys the same constraint and carries all that it can.",
            ),
            (
                self.linear_spectra(),
                "A narrow spike is a spectral line, from something that recurs in every word.",
            ),
            (
                self.run_lengths(),
                "A run is one bit longer than the zeros in it, so (d,k) allows d + 1 to k + 1.",
            ),
            (
                self.error_histogram(),
                "Each trial flips one channel bit in the middle of a frame, and decodes the frame.",
            ),
        ];
        plots
            .map(|(plot, caption)| {
                format!("<figure>\n{plot}<figcaption>{caption}</figcaption>\n</figure>\n")
            })
            .concat()
    }
}
