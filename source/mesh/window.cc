#include <cutwind/mesh/window.h>

#include <deal.II/grid/tria_description.h>

#include <numeric>
#include <unordered_map>

namespace cutwind
{
  namespace
  {
    template <int dim>
    Grid<dim>
    grid_of(const Index<dim> &n_cells)
    {
      MeshParameters mesh;
      std::copy(n_cells.begin(), n_cells.end(), mesh.cells.begin());
      return Grid<dim>(mesh);
    }

    std::vector<CellId>
    first_cells(const std::size_t n)
    {
      std::vector<CellId> cells(n);
      std::iota(cells.begin(), cells.end(), CellId{0});
      return cells;
    }
  } // namespace

  template <int dim>
  Window<dim>::Window(const Index<dim> &n_cells)
    : Window(grid_of<dim>(n_cells), first_cells(lattice_size<dim>(n_cells)))
  {}

  template <int dim>
  Window<dim>::Window(const Grid<dim> &grid, std::vector<CellId> cell_ids)
    : cells(std::move(cell_ids))
  {
    Index<dim> n_vertices = grid.n_cells;
    for (int &n : n_vertices)
      ++n;

    std::vector<Point<dim>>                         vertices;
    std::unordered_map<std::uint64_t, unsigned int> vertex_numbers;
    std::vector<dealii::CellData<dim>>              connectivity(cells.size());
    for (std::size_t c = 0; c < cells.size(); ++c)
      for (unsigned int v = 0; v < (1U << dim); ++v)
        {
          Index<dim> index = grid.index(cells[c]);
          Point<dim> vertex;
          for (unsigned int d = 0; d < dim; ++d)
            {
              index[d] += static_cast<int>((v >> d) & 1U);
              vertex[d] = index[d];
            }
          const auto [entry, is_new] =
            vertex_numbers.try_emplace(ravel<dim>(index, n_vertices),
                                       vertices.size());
          if (is_new)
            vertices.push_back(vertex);
          connectivity[c].vertices[v] = entry->second;
        }

    triangulation.create_triangulation(vertices,
                                       connectivity,
                                       dealii::SubCellData());
  }

  CUTWIND_INSTANTIATE(class Window);
} // namespace cutwind
