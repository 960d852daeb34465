#include <cutwind/base/collective.h>
#include <cutwind/base/threads.h>

#include <cutwind/geometry/geometry.h>

#include <deal.II/base/mpi.h>

#include <algorithm>

namespace cutwind
{
  namespace
  {
    /// n Gauss points integrate total degree 2 n - dim on a straight cut, and
    /// the weak form has degree 2 k + 1 for an affine velocity. On a curved cut
    /// no rule is exact, and the error falls tenfold or more with each point.
    template <int dim>
    Resolution
    choose_resolution(const LevelSet<dim> &level_set, const unsigned int degree)
    {
      const unsigned int subdivisions = std::max(1U, degree);
      if (dim == 3)
        return level_set.is_affine() ?
                 Resolution{degree + 2, std::min(subdivisions, 2U)} :
                 Resolution{std::max(4U, degree + 3), 2};
      if (level_set.is_affine())
        return {degree + 3, subdivisions};
      return {8, std::max(subdivisions, 2 * level_set.degree)};
    }

    /// In units of the work on one uncut cell. Each cut cell brings about three
    /// rows of dense blocks, each worth ten such cells.
    template <int dim>
    unsigned int
    cost_of_block(const Grid<dim>     &grid,
                  const LevelSet<dim> &level_set,
                  const Index<dim>    &first_cell)
    {
      const Index<dim>          n_cells = Block<dim>::extents(grid, first_cell);
      const std::vector<double> values =
        level_set.nodal_values(first_cell, n_cells);
      const auto n_inside = static_cast<std::size_t>(
        std::count_if(values.begin(), values.end(), [](const double value) {
          return value < 0.;
        }));

      const std::size_t cells  = lattice_size<dim>(n_cells);
      const bool        is_cut = n_inside > 0 && n_inside < values.size();
      return cells * n_inside / values.size() +
             (is_cut ? 30 * cells / Partition<dim>::block_width : 0);
    }
  } // namespace

  template <int dim>
  Geometry<dim>::Geometry(const Parameters &parameters, MPI_Comm communicator)
    : grid(parameters.mesh)
    , level_set(grid, parameters.geometry)
    , resolution(choose_resolution(level_set, parameters.discretization.degree))
    , partition(grid,
                communicator,
                [this](const Index<dim> &first_cell) {
                  return cost_of_block<dim>(grid, level_set, first_cell);
                })
    , has_walls(parameters.geometry.embedded_boundary ==
                Parameters::EmbeddedBoundary::wall)
  {
    const std::vector<BlockId>                    &ids = partition.owned_blocks;
    std::vector<std::unique_ptr<const Block<dim>>> blocks(ids.size());
    collectively(communicator, [&]() {
      for_each_index(ids.size(), [&](const std::size_t b) {
        blocks[b] = classify(ids[b]);
      });
    });
    for (std::size_t b = 0; b < ids.size(); ++b)
      owned_blocks.emplace(ids[b], std::move(blocks[b]));

    list_owned_cells();
  }

  template <int dim>
  void
  Geometry<dim>::list_owned_cells()
  {
    std::vector<std::pair<CellId, const Block<dim> *>> rows;
    for (const auto &[id, block] : owned_blocks)
      {
        Index<dim> n_rows  = block->n_cells;
        n_rows[0]          = 1;
        const CellId first = *grid.cell_at(partition.first_cell(id));
        for (unsigned int row = 0; row < lattice_size<dim>(n_rows); ++row)
          rows.emplace_back(first + ravel<dim>(unravel<dim>(row, n_rows),
                                               grid.n_cells),
                            block.get());
      }
    std::sort(rows.begin(), rows.end());

    for (const auto &[first, block] : rows)
      {
        Index<dim> index = grid.index(first);
        for (int i = 0; i < block->n_cells[0]; ++i, ++index[0])
          if (block->location(index) != Location::outside)
            owned_active_cells.push_back(first + i);
      }
  }

  template <int dim>
  std::unique_ptr<const Block<dim>>
  Geometry<dim>::classify(const BlockId id) const
  {
    return std::make_unique<const Block<dim>>(grid,
                                              level_set,
                                              resolution,
                                              partition.first_cell(id));
  }

  template <int dim>
  const Block<dim> &
  Geometry<dim>::block(const BlockId id) const
  {
    if (const auto owned = owned_blocks.find(id); owned != owned_blocks.end())
      return *owned->second;

    std::unique_lock<std::mutex> lock(mutex);
    if (const auto known = foreign_blocks.find(id);
        known != foreign_blocks.end())
      return *known->second;

    lock.unlock();
    auto classified = classify(id);
    lock.lock();
    return *foreign_blocks.try_emplace(id, std::move(classified)).first->second;
  }

  template <int dim>
  Location
  Geometry<dim>::location(const CellId cell) const
  {
    const Index<dim> index = grid.index(cell);
    return block(partition.block_of(index)).location(index);
  }

  template <int dim>
  bool
  Geometry<dim>::is_owned(const CellId cell) const
  {
    return owned_blocks.count(partition.block_of(grid.index(cell))) > 0;
  }

  template <int dim>
  const CutCell<dim> *
  Geometry<dim>::cut_cell(const CellId cell) const
  {
    const auto &cut_cells =
      block(partition.block_of(grid.index(cell))).cut_cells;
    const auto entry = cut_cells.find(cell);
    return entry == cut_cells.end() ? nullptr : &entry->second;
  }

  template <int dim>
  bool
  Geometry<dim>::is_whole(const CellId cell) const
  {
    return is_uncut(location(cell)) && !grid.is_split(cell);
  }

  template <int dim>
  double
  Geometry<dim>::volume(const CellId cell) const
  {
    const CutCell<dim> *cut = cut_cell(cell);
    return cut != nullptr ? cut->volume : product(grid.size(cell));
  }

  template <int dim>
  double
  Geometry<dim>::volume_fraction(const CellId cell) const
  {
    return volume(cell) / product(grid.h);
  }

  template <int dim>
  Face<dim>
  Geometry<dim>::face(const CellId cell, const unsigned int face_number) const
  {
    using Kind                           = typename Face<dim>::Kind;
    const std::optional<CellId> neighbor = grid.neighbor(cell, face_number);
    const Location              here     = location(cell);

    Face<dim> result;
    if (here == Location::cut)
      {
        result.cut_rule = &cut_cell(cell)->faces[face_number];
        if (result.cut_rule->size() == 0)
          return {};
      }

    if (!neighbor)
      result.kind = Kind::box;
    else if (location(*neighbor) == Location::outside ||
             (here == Location::touching &&
              level_set.on_cell(cell).vanishes_on(face_number)))
      result.kind = Kind::embedded;
    else
      {
        result.kind     = Kind::interior;
        result.neighbor = *neighbor;

        // Of two cut cells, the upper one gives the rule.
        if (const CutCell<dim> *across = cut_cell(*neighbor))
          {
            const Rule<dim> &rule = across->faces[face_number ^ 1U];
            if (rule.size() == 0)
              result.kind = Kind::embedded;
            else if (here != Location::cut || face_number % 2 == 1)
              result.cut_rule = &rule;
          }
      }
    return result;
  }

  template <int dim>
  Rule<dim>
  Geometry<dim>::face_rule(const CellId       cell,
                           const unsigned int face_number,
                           const unsigned int n_points) const
  {
    const Face<dim> part = face(cell, face_number);
    if (part.kind == Face<dim>::Kind::absent)
      return {};

    const Tensor<1, dim> size = grid.size(cell);
    if (part.cut_rule == nullptr)
      return gauss_rule(n_points, size, face_number);

    Rule<dim> rule = *part.cut_rule;
    for (Point<dim> &point : rule.points)
      point[face_number / 2] = (face_number % 2) * size[face_number / 2];
    return rule;
  }

  template <int dim>
  std::vector<CellId>
  Geometry<dim>::ghost_cells() const
  {
    std::vector<CellId> ghosts;
    if (owned_blocks.size() == lattice_size<dim>(partition.n_blocks))
      return ghosts;

    for (const CellId cell : owned_active_cells)
      for (unsigned int f = 0; f < 2 * dim; ++f)
        if (const auto neighbor = grid.neighbor(cell, f);
            neighbor && !is_owned(*neighbor) &&
            location(*neighbor) != Location::outside)
          ghosts.push_back(*neighbor);
    std::sort(ghosts.begin(), ghosts.end());
    ghosts.erase(std::unique(ghosts.begin(), ghosts.end()), ghosts.end());
    return ghosts;
  }

  template <int dim>
  std::vector<CellId>
  Geometry<dim>::partial_cells(const unsigned int distance) const
  {
    const std::vector<BlockId> ids = partition.blocks_within(distance);
    for_each_range(ids.size(),
                   4,
                   [&](const std::size_t begin, const std::size_t end) {
                     for (std::size_t b = begin; b < end; ++b)
                       block(ids[b]);
                   });

    std::vector<CellId> cells;
    for (const BlockId id : ids)
      for (const auto &entry : block(id).cut_cells)
        cells.push_back(entry.first);
    if constexpr (dim == 1)
      for (const CellId cell : owned_active_cells)
        if (grid.is_split(cell))
          cells.push_back(cell);
    std::sort(cells.begin(), cells.end());
    return cells;
  }

  template class Geometry<1>;
  template class Geometry<2>;
  template class Geometry<3>;
} // namespace cutwind
