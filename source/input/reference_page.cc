#include <cutwind/base/spelling.h>
#include <cutwind/base/text.h>

#include <cutwind/expression/expression_text.h>
#include <cutwind/expression/functions.h>

#include <cutwind/formats/image.h>
#include <cutwind/formats/raw.h>
#include <cutwind/formats/stl.h>

#include <cutwind/input/command_line.h>
#include <cutwind/input/declarations.h>
#include <cutwind/input/limits.h>

#include <sstream>

namespace cutwind
{
  namespace
  {
    using namespace input;

    const char *const introduction = R"md(# Parameters

<!-- Generated from source/input/ by ParameterFile::reference_page(). To renew it, run
     CUTWIND_UPDATE_MANUAL=1 build/unit_tests --gtest_filter='ReferencePage.*' -->

One file describes a run. `cutwind --print-parameters > my.prm` writes one to start from.

```
set Constants = r=0.2
subsection Geometry
  set Level set = y - r*x - 0.1   # the domain is where this is negative
end
subsection Problem
  set Velocity       = 1; r
  set Exact solution = sin(2*pi*(x - t))
end
subsection Time stepping
  set End time = 0.5
end
```

Any number may be an expression of the constants, so `Study/Sweep` can vary any number. A list has commas or
semicolons between its items. A fault gives one message with the file, the line and the cause, and exit status 2.
)md";

    const char *const operators = R"md(
## Expressions

| Kind | Forms |
|---|---|
| Variables | `x`, `y`, `z` as far as the dimension goes, and `t` |
| Constants | `pi`, and those of `Constants` |
| Numbers | `2`, `0.5`, `1e-3`, `1d-3`. The decimal mark is a point. |
| Operators, from the tightest | `^` or `**`; `*` `/` and signs; `+` `-`; `<` `<=` `>` `>=` `==` `!=`; `&&`; `\|\|`; `c ? a : b` |
)md";

    const char *const semantics = R"md(
- `-x^2` is `-(x^2)`, and `a^b^c` is `a^(b^c)`. A product needs its `*`.
- `h` is the shortest edge of an unsplit cell. Every setting after `Mesh` may use it, in expressions and in numbers.
- A comparison gives 1 or 0, and any value but 0 is true. `a < x < b` is refused: write `a < x && x < b`. `and` and `or`
  stand for `&&` and `||`.
- `if(c, a, b)` is `c ? a : b`. The branch that is not taken may be undefined, as in `if(x > 0, 1/x, 0)`, and so may one side
  of `&&` or `||` if the other settles it. Any other value that is not finite, a condition too, stops the run with the parameter
  and the point. Only the velocity and the exact solution may lack a value at single points, or beyond the true boundary.
- `log` and `ln` are the natural logarithm. Angles are in radians, and `atan2` takes `(y, x)`.
- `mod(a, b)` is `a - b*floor(a/b)`, so `mod(x - t, 1)` is periodic. `fmod` has the sign of `a`, as in C.
- `round` and `int` take halves away from zero, and `rint` takes them up.
- The typeset characters `−`, `π`, `×`, `·`, `÷`, `≤`, `≥` and `≠` mean what they show.
- `1,5` is refused wherever it can only be a decimal comma. As a list of two values, or among three or more arguments of `min`,
  `max`, `sum` and `avg`, it gives a warning. A blank after the comma settles both.

## File forms

The format is that of deal.II's `ParameterHandler`, and is read more leniently. Two things mean something else
here, and give a warning: deal.II continues a comment that ends in `\`, and it rounds the condition of `if`, `&` and `|`.

| Form | Meaning |
|---|---|
| `# text` | A comment, to the end of the line. `\#` is the character itself. |
| `\` at the end of a line | The statement goes on in the next line. |
| `include base.prm` | Reads that file here. The path is relative to the including file. |
| `set Mesh/Cells = 80` | A parameter by its path, without a subsection |
| `set Constants/angle = 45` | Replaces one constant. `set Constants` replaces them all. |
| A key that is set again | The later value holds. Within one file this gives a warning. |
| A key that has no effect, such as `Theta` with another scheme | A warning, unless an including file or `--set` switched it off |
| `"text"` as a value | The text without the quotation marks |

Letter case, blanks, hyphens and underscores do not matter in keys and choices. Names in expressions are case-sensitive.
A file may be UTF-8, UTF-16 or UTF-32, with or without a byte-order mark, and with any line ends. Comments may be in
any encoding that extends ASCII.

A file that starts with `{` is JSON, in the short or the long form that deal.II prints. Lists may be arrays, `Constants`
may be an object, and the key `include` names a file.

```json
{
  "Constants": {"r": 0.2},
  "Geometry": {"Level set": "y - r*x - 0.1"},
  "Problem": {"Velocity": [1, "r"], "Exact solution": "sin(2*pi*(x - t))"},
  "Time stepping": {"End time": 0.5}
}
```
)md";

    std::string
    as_code(std::vector<std::string> words)
    {
      for (std::string &word : words)
        word = concatenate('`', word, '`');
      return join(words, ", ");
    }

    std::string
    escaped(const std::string &text)
    {
      std::string result;
      for (const char c : text)
        result += c == '*' || c == '|' ? std::string{'\\', c} : std::string{c};
      return result;
    }

    void
    write_parameters(const Choices &choices, std::ostream &out)
    {
      std::optional<std::string> section;
      const Declarations         declarations(all_settings(choices));
      for (const Declaration &entry : declarations.all)
        {
          if (section != entry.section)
            out << "\n## "
                << (entry.section.empty() ? "Top level" : entry.section)
                << "\n\n| Parameter | Default | Meaning |\n|---|---|---|\n";
          section = entry.section;

          out << "| `" << entry.name << "` | "
              << (entry.default_text.empty() ? "" :
                                               as_code({entry.default_text}))
              << " | "
              << (entry.syntax.choices.empty() ?
                    "" :
                    "One of " + as_code(entry.syntax.choices) + ". ")
              << escaped(entry.documentation) << " |\n";
        }
    }

    void
    write_functions(std::ostream &out)
    {
      std::map<unsigned int, std::vector<std::string>> names;
      for (const auto &[name, function] : expression::functions())
        names[function.n_arguments].push_back(name);

      out << "| Functions of one argument | " << as_code(names[1]) << " |\n"
          << "| Of two | " << as_code(names[2]) << " |\n"
          << "| Of three | " << as_code(names[3]) << " |\n"
          << "| Of any number | "
          << as_code(names[expression::Function::any_number]) << " |\n";
    }

    void
    write_limits(std::ostream &out)
    {
      const auto row = [&](const char *quantity, const auto limit) {
        out << "| " << quantity << " | " << limit << " |\n";
      };

      out << "\n## Limits\n\nInput past a limit is refused before any work is "
             "done.\n\n| Quantity | Limit |\n|---|---|\n";
      row("Bytes of a file with its includes", limits::file_bytes);
      row("Depth of includes", limits::include_depth);
      row("Included files", limits::included_files);
      row("Depth of JSON", limits::json_depth);
      row("Characters of an expression", limits::expression_length);
      row("Constants", limits::constants);
      row("Characters of a constant's name", limits::name_length);
      row("Values of a sweep", limits::sweep_values);
      row("Meshes of a convergence study", limits::convergence_meshes);
      row("Cells along one direction", limits::cells_per_direction);
      row("Cells in all", limits::cells);
      row("Subdivisions of a cell's edge", limits::subdivisions);
      row("Bytes of an STL file", StlFile::most_bytes);
      row("Triangles", StlFile::most_triangles);
      row("Voxels of an image along one axis", Image::most_along_axis);
      row("Voxels of one slice", Image::most_in_slice);
      row("Voxels within `Crop`", Image::most_in_region);
      row("Bytes of a .npy array in Fortran's order",
          formats::Storage::most_transposed_bytes);
      row("Voxels along a cell's edge in 2D", limits::pixels_in_cell);
      row("The same in 3D", limits::voxels_in_cell);
      row("Cells along a voxel's edge", limits::cells_in_voxel);
      row("Time steps", limits::steps);
      row("Snapshots", limits::snapshots);
      row("Largest coordinate of the box", limits::longest_length);
      row("Shortest edge of an unsplit cell", limits::shortest_length);
      row("The same, as a fraction of its coordinates",
          limits::relative_cell_size);
      row("Threads", limits::threads);
    }
  } // namespace

  std::string
  ParameterFile::reference_page(const Choices &choices)
  {
    std::ostringstream out;
    out << introduction;
    write_parameters(choices, out);
    out << operators;
    write_functions(out);
    out << semantics << "\n## Command line\n\n```\n"
        << CommandLine::usage() << "```\n";
    write_limits(out);
    return out.str();
  }
} // namespace cutwind
