#include <cutwind/input/default_mesh.h>
#include <cutwind/input/sections.h>

#include <cmath>

namespace cutwind::input
{
  namespace
  {
    using Cells = std::array<unsigned int, 3>;

    std::array<bool, 3>
    read_directions(const Setting &list, Reading &reading)
    {
      std::array<bool, 3> result = {};
      if (list.is("none"))
        return result;
      for (const Setting &item : list.items())
        for (const char letter : canonical(item.text))
          {
            const std::size_t d = std::string_view("xyz").find(letter);
            if (d == std::string::npos)
              list.refuse(quote(list.text) +
                          " is neither \"none\" nor a list of directions, such "
                          "as \"x, y\".");
            if (d >= reading.parameters.dimension)
              list.refuse(concatenate("there is no direction ",
                                      letter,
                                      " with ",
                                      reading.mention("Dimension"),
                                      "."));
            result[d] = true;
          }
      return result;
    }

    Type<std::array<double, 2>>
    interval()
    {
      const auto read = [](const Setting &list, Reading &reading) {
        const auto items = real_items(list, reading);
        const auto end   = [&](const int i) {
          return reading.item(number(), items[i]);
        };
        if (items.size() != 2 || end(0) >= end(1))
          list.refuse(quote(list.text) +
                      " is not an interval \"a, b\" with a < b.");
        return std::array<double, 2>{{end(0), end(1)}};
      };
      return {{}, read, [](const auto &ends, unsigned int) {
                return numbers_text(ends);
              }};
    }

    /// The lower or the upper corner of the file's bounding box, or else of the
    /// unit cube.
    std::function<Coordinates(Reading &)>
    automatic_corner(const unsigned int end)
    {
      return [end](Reading &reading) {
        Coordinates corner;
        corner.fill(end);
        if (const ShapeFile *file = shape_file(reading))
          for (unsigned int d = 0; d < reading.parameters.dimension; ++d)
            corner[d] = file->box[end][d] *
                        reading.read("Geometry/Scale").geometry.scale[d];
        return corner;
      };
    }

    Coordinates
    box_size(Reading &reading)
    {
      reading.read("Mesh/Lower corner");
      const Parameters::Mesh &mesh = reading.read("Mesh/Upper corner").mesh;
      Coordinates             size;
      for (unsigned int d = 0; d < 3; ++d)
        size[d] = mesh.upper_corner[d] - mesh.lower_corner[d];
      return size;
    }

    /// The mesh whose cells come closest to the given edges. A message about it
    /// names @p setting.
    Cells
    cells_of_size(const Coordinates &edges,
                  const Setting     &setting,
                  Reading           &reading)
    {
      const Coordinates size  = box_size(reading);
      Cells             cells = {{1, 1, 1}};
      for (unsigned int d = 0; d < reading.parameters.dimension; ++d)
        {
          const double n = size[d] > 0. ? std::round(size[d] / edges[d]) : 1.;
          if (n > limits::cells_per_direction)
            setting.refuse(concatenate("that makes ",
                                       n,
                                       " cells along ",
                                       "xyz"[d],
                                       ", and the limit is ",
                                       limits::cells_per_direction,
                                       "."));
          cells[d] = static_cast<unsigned int>(std::max(1., n));
        }
      return cells;
    }

    Cells
    fair_cells(const ShapeFile &file, Reading &reading)
    {
      for (const char *path : {"Geometry/Scale",
                               "Geometry/Fluid",
                               "Geometry/Outside",
                               "Study/Kind"})
        reading.read(path);
      const Coordinates size = box_size(reading);
      return cells_of_size(default_cell_size(file, reading.parameters, size),
                           reading.settings["Mesh/Cells"],
                           reading);
    }

    Cells
    automatic_cells(Reading &reading)
    {
      if (const auto h = reading.read("Mesh/Cell size").mesh.cell_size)
        {
          const Setting    &setting = reading.settings["Mesh/Cell size"];
          const Coordinates size    = box_size(reading);
          const double      longest =
            *std::max_element(size.begin(),
                              size.begin() + reading.parameters.dimension);
          if (longest > 0. && *h > 1.5 * longest)
            setting.refuse(
              concatenate("a cell of ",
                          *h,
                          " is larger than the box, whose longest side is ",
                          longest,
                          ". It has the unit of the box, and with a file that "
                          "of Geometry/Scale."));
          return cells_of_size({{*h, *h, *h}}, setting, reading);
        }

      if (const ShapeFile *file = shape_file(reading))
        return fair_cells(*file, reading);

      Cells cells = {{1, 1, 1}};
      std::fill_n(cells.begin(), reading.parameters.dimension, 32);
      return cells;
    }

    Type<Cells>
    cell_counts()
    {
      Type<Cells> type =
        for_each_direction(count(1, limits::cells_per_direction), {{1, 1, 1}});
      type.read = [read = type.read](const Setting &list, Reading &reading) {
        const Cells cells = read(list, reading);
        if (reading.read("Mesh/Cell size").mesh.cell_size)
          return automatic_cells(reading);
        if (shape_file(reading) == nullptr || list.items().size() > 1)
          return cells;

        const Coordinates size = box_size(reading);
        const double      h =
          *std::max_element(size.begin(),
                            size.begin() + reading.parameters.dimension) /
          cells[0];
        return cells_of_size({{h, h, h}}, list, reading);
      };
      return type;
    }

    void
    check_cells(const Setting &cells, const Reading &reading)
    {
      const auto  &n     = reading.parameters.mesh.cells;
      const double total = 1. * n[0] * n[1] * n[2];
      if (total > limits::cells)
        (reading.parameters.mesh.cell_size ?
           reading.settings["Mesh/Cell size"] :
           cells)
          .refuse(concatenate("the mesh has ",
                              total,
                              " cells, and the limit is ",
                              limits::cells,
                              "."));
    }

    void
    check_voxels_in_cell(const Setting &cells, const Reading &reading)
    {
      const Parameters &p = reading.parameters;
      if (p.geometry.file_kind != Parameters::FileKind::image)
        return;
      const double most =
        p.dimension == 3 ? limits::voxels_in_cell : limits::pixels_in_cell;
      for (unsigned int d = 0; d < p.dimension; ++d)
        if (const double n = (p.mesh.upper_corner[d] - p.mesh.lower_corner[d]) /
                             p.mesh.cells[d] / p.geometry.scale[d];
            n > most + 1e-6 || n * limits::cells_in_voxel < 1. - 1e-6)
          (p.mesh.cell_size ? reading.settings["Mesh/Cell size"] : cells)
            .refuse(concatenate("a cell is ",
                                n,
                                " voxels long in ",
                                "xyz"[d],
                                ", and the limits are 1/",
                                limits::cells_in_voxel,
                                " and ",
                                most,
                                ". A voxel is ",
                                p.geometry.scale[d],
                                " long."));
    }

    void
    check_split_interval(const Setting &setting, const Reading &reading)
    {
      const Parameters &p = reading.parameters;
      if (!p.mesh.split_interval)
        return;
      if (p.dimension > 1)
        setting.refuse("cells can be split only in 1D, but " +
                       reading.mention("Dimension") + ".");
      if (p.geometry.level_set.polynomial_degree() != 0U)
        setting.refuse("split cells need a constant level set, but " +
                       reading.mention("Geometry/Level set") + ".");
      if ((*p.mesh.split_interval)[1] <= p.mesh.lower_corner[0] ||
          (*p.mesh.split_interval)[0] >= p.mesh.upper_corner[0])
        setting.refuse("lies outside the box, which has " +
                       reading.mention("Mesh/Lower corner") + " and " +
                       reading.mention("Mesh/Upper corner") + ".");
    }

    void
    check_split_fraction(const Setting &setting, const Reading &reading)
    {
      if (const auto alpha = reading.parameters.mesh.split_fraction;
          alpha && *alpha >= 1.)
        setting.refuse("must be below 1, not " + to_text(*alpha) + ".");
    }
  } // namespace

  void
  declare_mesh(Declarations &prm)
  {
    Parameters::Mesh &mesh = prm.parameters.mesh;
    const auto        coordinate =
      number(-limits::longest_length, limits::longest_length);
    const auto is_split = [&mesh] { return mesh.split_interval.has_value(); };

    prm.section = "Mesh";
    prm
      .add(
        "Lower corner",
        mesh.lower_corner,
        for_each_direction(coordinate, mesh.lower_corner),
        "The lower corner of the box: one value for all directions, or "
        "one for each. \"auto\" is that of the file's bounding box, or else 0.")
      .automatic("auto", automatic_corner(0));
    prm
      .add(
        "Upper corner",
        mesh.upper_corner,
        for_each_direction(coordinate, mesh.upper_corner),
        "The upper corner of the box, likewise. Without a file, \"auto\" is 1.")
      .automatic("auto", automatic_corner(1));
    prm
      .add(
        "Cells",
        mesh.cells,
        cell_counts(),
        "The number of background cells along the box, likewise. With a file, "
        "a single number counts along the longest side, and the cells are "
        "near-cubic. \"auto\" is 32, or with a file a mesh that follows "
        "the fluid's thickness.")
      .automatic("auto",
                 [&mesh](Reading &reading) {
                   const Cells cells = automatic_cells(reading);
                   mesh.is_automatic = !mesh.cell_size;
                   return cells;
                 })
      .follows_checkpoint()
      .checked_by(check_cells)
      .checked_by(check_voxels_in_cell);
    prm
      .add("Cell size",
           mesh.cell_size,
           or_word("none", positive_number()),
           "The edge of a cell. It replaces Cells by the nearest whole numbers "
           "that fill the box.")
      .by_default("")
      .replaces("Mesh/Cells");
    prm
      .add("Periodic",
           mesh.periodic,
           {{}, read_directions, numbers_text<std::array<bool, 3>>},
           "The periodic directions: none, or a list such as: x, y")
      .by_default("none");
    prm
      .add("Split interval",
           mesh.split_interval,
           or_word("none", interval()),
           "1D only. Each cell within \"a, b\" becomes a pair of lengths "
           "alpha h and (1 - alpha) h.")
      .by_default("")
      .checked_by(check_split_interval)
      .recorded_if(is_split);
    prm
      .add("Split fraction",
           mesh.split_fraction,
           or_word("random", positive_number()),
           "alpha, between 0 and 1, or \"random\" for 0.1 X + 1e-6 in each "
           "pair, with X uniform in (0, 1).")
      .checked_by(check_split_fraction)
      .idle_with("Mesh/Split interval", {"none"})
      .recorded_if(is_split);
    prm
      .add("Random seed",
           mesh.random_seed,
           count(0, std::numeric_limits<unsigned int>::max()),
           "The seed of the random split fractions.")
      .only_with("Mesh/Split fraction", {"random"})
      .recorded_if(is_split);
  }

  double
  shortest_edge(const Reading &reading)
  {
    const Parameters::Mesh &mesh  = reading.parameters.mesh;
    const Setting          &lower = reading.settings["Mesh/Lower corner"];
    const Setting          &upper = reading.settings["Mesh/Upper corner"];

    double h = infinity;
    for (unsigned int d = 0; d < reading.parameters.dimension; ++d)
      {
        const double a    = mesh.lower_corner[d];
        const double b    = mesh.upper_corner[d];
        const double edge = (b - a) / mesh.cells[d];
        if (b <= a && upper.is_default)
          lower.refuse(concatenate("must be below ",
                                   reading.mention("Mesh/Upper corner"),
                                   " in ",
                                   "xyz"[d],
                                   "."));
        if (b <= a)
          upper.refuse(concatenate("must be above ",
                                   reading.mention("Mesh/Lower corner"),
                                   " in ",
                                   "xyz"[d],
                                   "."));

        const double limit =
          std::max(limits::shortest_length,
                   limits::relative_cell_size * std::max(-a, b));
        if (edge < limit)
          upper.refuse(concatenate("the cells are ",
                                   edge,
                                   " long in ",
                                   "xyz"[d],
                                   ", and the limit at these coordinates is ",
                                   limit,
                                   ". Move or scale the box."));
        h = std::min(h, edge);
      }
    return h;
  }
} // namespace cutwind::input
