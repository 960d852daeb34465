#include <cutwind/mesh/components.h>

#include <cutwind/flow/passage.h>

#include <deal.II/base/mpi.h>

namespace cutwind
{
  template <int dim>
  Passage<dim>::Passage(const Geometry<dim>              &geometry,
                        const std::optional<unsigned int> direction)
    : geometry(geometry)
  {
    const auto &periodic = geometry.grid.periodic;
    if (const auto first = std::find(periodic.begin(), periodic.end(), true);
        geometry.boundary.n_outlets == 0 && first != periodic.end())
      period = direction.value_or(first - periodic.begin());

    const std::vector<ElementId> &all = geometry.owned_elements();
    std::vector<double>           volumes(all.size());
    std::vector<double>           inlets(all.size());
    std::vector<double>           outlets(all.size());

    // For the inlets and for the outlets, a bit for each side of the box that
    // they lie on, and one more for any other place.
    std::vector<unsigned int> places(2);
    for (std::size_t e = 0; e < all.size(); ++e)
      {
        volumes[e] = geometry.volume(all[e]);
        for (const Face<dim> &face : geometry.faces(all[e]))
          if (const Boundary::Role role =
                geometry.boundary.parts[face.part].role;
              !face.is_interior() &&
              (role == Boundary::Role::inlet || role == Boundary::Role::outlet))
            {
              const bool is_inlet = role == Boundary::Role::inlet;
              (is_inlet ? inlets : outlets)[e] += 1.;
              places[is_inlet ? 0 : 1] |=
                1U << (face.kind == Face<dim>::Kind::box ? face.side : 2 * dim);
            }
      }
    MPI_Allreduce(MPI_IN_PLACE,
                  places.data(),
                  2,
                  MPI_UNSIGNED,
                  MPI_BOR,
                  geometry.communicator());
    axis = period;
    for (unsigned int side = 0; side < 2 * dim; ++side)
      if (places[0] == 1U << side && places[1] == 1U << (side ^ 1U))
        axis = side / 2;

    // A given velocity may enter through parts that have no name.
    const bool       has_inlets = geometry.boundary.n_inlets > 0;
    const Components components(geometry, all, period);
    inlets                             = components.sums(inlets);
    outlets                            = components.sums(outlets);
    const std::vector<bool> is_largest = components.leaders(volumes);
    for (std::size_t e = 0; e < all.size(); ++e)
      if (components.goes_round[e] ||
          ((inlets[e] > 0. || !has_inlets) && outlets[e] > 0.))
        {
          elements.push_back(all[e]);
          volume += volumes[e];
          if (period && is_largest[e])
            anchors.push_back(all[e]);
        }
    volume = dealii::Utilities::MPI::sum(volume, geometry.communicator());
  }

  template <int dim>
  bool
  Passage<dim>::is_exit(const Face<dim> &face) const
  {
    if (!face.is_interior())
      return geometry.boundary.parts[face.part].role == Boundary::Role::outlet;
    return period && face.side == 2 * *period + 1 &&
           geometry.grid.index(face.neighbor)[*period] == 0;
  }

  CUTWIND_INSTANTIATE(struct Passage);
} // namespace cutwind
