"""The guard lets an addition pass, and fails on a removal or a change, in each language."""

import types

import pytest
from surface import baseline, c, cpp, julia, python, rust

HEADER = """typedef struct dpg_pair { size_t struct_size; double a; } dpg_pair;
dpg_error dpg_fit(size_t n, double tol);
"""
LAYOUTS = "dpg_pair: 16 bytes\n  struct_size at 0, 8 bytes\n  a at 8, 8 bytes\n"
CPP = """namespace dpg {
namespace detail { class Base { public: int get() const { return 0; } }; inline void help() {} }
enum class Order : int { rows = 0, columns = 1, };
struct Options { std::function<void(int k)> log{}; double step = 0; };
using Values = std::vector<double>;
// Fits {.
inline double fit(const Values &x, double tol = 1) { return x[0] * tol; }
class Box : public detail::Base {
public:
    explicit Box(int n) : n_{n}, m_(n) {}
    int size() const { return n_; }
    int &operator[](int i) { return n_; }
private:
    int n_, m_;
};
}
"""
PYTHON = """__all__ = ["fit", "Box"]
def fit(a, tol=1, *, log=None): ...
def more(): ...
class Box:
    def prox(self, v): ...
"""
JULIA = """"Fits." fit(a::Real; tol=1) = a
"Is a box." box() = 1
"""
RUST = """pub fn fit(n: usize) -> usize { n }
pub enum Order { Rows, Columns }
#[non_exhaustive] pub enum Status { Solved }
#[derive(Clone)] #[non_exhaustive] pub struct Settings { pub tol: f64 }
impl Settings { pub fn validate(&self) {} #[doc(hidden)] pub fn hook(&self) {} }
pub trait Convex { fn value(&self); }
"""


def of_c(texts, _):
    return [c.declarations(text) for text in texts]


def of_layouts(texts, _):
    return [c.offsets(text) for text in texts]


def of_cpp(texts, _):
    return [cpp.declarations(text) for text in texts]


def of_python(texts, _):
    for text in texts:
        module = types.ModuleType("package")
        exec(text, vars(module))  # noqa: S102
        yield python.surface(module)


def of_julia(texts, _):
    modules = (f"module M{k}\n{text}end\nprint_surface(M{k})\n" for k, text in enumerate(texts))
    return [part.splitlines() for part in julia.run('print("---")\n'.join(modules)).split("---")]


def of_rust(texts, folder):
    for text in texts:
        (folder / "package.rs").write_text(text)
        rust.run("rustdoc", "--edition=2024", *rust.JSON, "--out-dir", folder, folder / "package.rs")
        yield list(rust.crate(folder / "package.json"))


# The lister, its input, an edit for each addition, and one for each break.
CASES = {
    "c": (
        of_c,
        HEADER,
        [("double a;", "double a; int b;"), ("dpg_error", "void dpg_more(void);\ndpg_error")],
        [("dpg_fit", "dpg_fitted"), ("size_t n", "int n"), ("double a", "float a")],
    ),
    "layouts": (
        of_layouts,
        LAYOUTS,
        [("16 bytes\n", "24 bytes\n  b at 16, 8 bytes\n")],
        [("a at 8", "a at 16")],
    ),
    "cpp": (
        of_cpp,
        CPP,
        [
            ("tol = 1", "tol = 1, int more = 0"),
            ("&x", "&x = {}"),
            ("columns = 1,", "columns = 1, tiles = 2,"),
            ("step = 0;", "step = 0; int more{};"),
            ("private:", "void clear() {} private: int k_;"),
            ("// Fits", "inline double fit(int n) { return n; } // Fits"),
            ("help", "assist"),
            ("Base", "Parent"),
            ("x[0] * tol", "tol"),
        ],
        [
            ("fit", "fitted"),
            ("double fit", "float fit"),
            ("double tol", "float tol"),
            ("tol = 1", "tol = 2"),
            ("tol = 1", "tol"),
            ("columns = 1,", ""),
            ("rows = 0", "rows = 2"),
            ("double step", "int first; double step"),
            ("int k", "long k"),
            ("vector<double>", "vector<float>"),
            ("size() const", "size()"),
            ("int size", "private: int size"),
            ("int &operator", "int operator"),
            ("Box(int n)", "Box(int n, int m)"),
            ("get", "handle"),
            ("namespace dpg", "namespace other"),
        ],
    ),
    "python": (
        of_python,
        PYTHON,
        [('"Box"', '"Box", "more"'), ("tol=1", "tol=1, step=2")],
        [('"fit", ', ""), ("tol=1", "tol=2"), ("a, ", "a, b=0, "), ("*,", "*, b,"), ("prox", "p")],
    ),
    "julia": (
        of_julia,
        JULIA,
        [("tol=1", "tol=1, step=2"), ("box() = 1", "box(n=1) = n")],
        [('"Is a box." ', ""), ("tol", "tolerance"), ("Real", "Int")],
    ),
    "rust": (
        of_rust,
        RUST,
        [
            ("Solved", "Solved, Stalled"),
            ("tol: f64", "tol: f64, pub step: f64"),
            ("fn value(&self);", "fn value(&self); fn prox(&self) {}"),
            ("hook", "other_hook"),
        ],
        [
            ("usize", "u32"),
            ("tol: f64", "tol: f32"),
            ("pub fn validate", "#[doc(hidden)] pub fn validate"),
            ("#[derive(Clone)]", ""),
            ("Columns", "Columns, Tiles"),
            ("fn value(&self);", "fn value(&self); fn prox(&self);"),
        ],
    ),
}


@pytest.mark.parametrize("language", CASES)
def test_only_additions_pass(language, tmp_path):
    lister, text, additions, breaks = CASES[language]
    edits = additions + breaks
    assert all(old in text for old, _ in edits)
    first, *later = map(set, lister([text, *(text.replace(*edit) for edit in edits)], tmp_path))
    path = tmp_path / "baseline.txt"
    baseline.record(path, first)
    for edit, lines in zip(edits, later, strict=True):
        assert bool(baseline.broken(path, lines)) == (edit in breaks), edit


def test_recording_cannot_excuse_a_removal(tmp_path):
    path = tmp_path / "baseline.txt"
    baseline.record(path, ["old", "kept"])
    assert baseline.record(path, ["kept", "new"]) == 1
    assert baseline.broken(path, ["kept", "new"]) == ["old"]
