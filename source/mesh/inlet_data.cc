#include <cutwind/base/collective.h>
#include <cutwind/base/dimensions.h>
#include <cutwind/mesh/inlet_data.h>
#include <deal.II/numerics/rtree.h>

namespace cutwind
{
  template <int dim>
  Expression
  by_nearest_inlet(const Geometry<dim>           &geometry,
                   const std::vector<Expression> &data)
  {
    // Three coordinates and the inlet, for the points of each rule.
    std::vector<double> own;
    collectively(geometry.communicator(), [&]() {
      for (const ElementId element : geometry.owned_elements())
        for (const Face<dim> &face : geometry.faces(element))
          if (const Boundary::Part &part = geometry.boundary.parts[face.part];
              !face.is_interior() && part.role == Boundary::Role::inlet)
            for (const Point<dim> &point : geometry.grid.to_global(
                   element, geometry.rule(element, face, 2).points))
              {
                const Coordinates place = to_coordinates(point);
                own.insert(own.end(),
                           {place[0],
                            place[1],
                            place[2],
                            static_cast<double>(part.name)});
              }
    });

    using Entry = std::pair<Point<3>, unsigned int>;
    std::vector<Entry> entries;
    for (const std::vector<double> &list :
         dealii::Utilities::MPI::all_gather(geometry.communicator(), own))
      for (std::size_t i = 0; i < list.size(); i += 4)
        entries.emplace_back(Point<3>(list[i], list[i + 1], list[i + 2]),
                             static_cast<unsigned int>(list[i + 3]));

    const auto tree =
      std::make_shared<const dealii::RTree<Entry>>(entries.begin(),
                                                   entries.end());
    return Expression::piecewise(data, [tree](const double *coordinates) {
      Point<3> point;
      std::copy_n(coordinates, dim, &point[0]);
      Entry nearest;
      tree->query(boost::geometry::index::nearest(point, 1), &nearest);
      return nearest.second;
    });
  }

  CUTWIND_INSTANTIATE_FUNCTION(by_nearest_inlet);
} // namespace cutwind
