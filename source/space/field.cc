#include <cutwind/space/field.h>

#include <deal.II/base/mpi.h>

#include <algorithm>
#include <limits>
#include <numeric>

namespace cutwind
{
  namespace MPI = dealii::Utilities::MPI;

  template <int dim>
  Vector
  project(const Space<dim> &space,
          const Layout     &layout,
          const Expression &function)
  {
    Vector result = layout.make_vector();
    space.for_each_batch([&](const std::size_t b) {
      const auto      &batch = space.batches[b];
      const Rule<dim> &rule  = *batch.element->rule;
      const Matrix     moments =
        weighted_transpose(batch.element->basis.values(rule.points),
                           rule.weights);
      const double        measure = rule.measure();
      std::vector<double> values =
        evaluate(function, batch.spread(space.geometry.grid, rule.points));

      for (std::size_t c = 0; c < batch.cells.size(); ++c)
        {
          // Take the first value out, so that a constant is met exactly.
          double      *first  = &values[c * rule.size()];
          const double offset = *first;
          std::for_each(first, first + rule.size(), [offset](double &value) {
            value -= offset;
          });

          const Slot slot = layout.slot(batch.cells[c]);
          for (unsigned int i = 0; i < space.n_modes; ++i)
            result[layout.position(slot, i)] =
              std::inner_product(first,
                                 first + rule.size(),
                                 &moments(i, 0),
                                 0.) /
              measure;
          result[layout.position(slot)] += offset;
        }
    });
    return result;
  }

  template <int dim>
  std::vector<double>
  Field<dim>::values(const CellId cell, const Matrix &shape_values) const
  {
    const double *first = &coefficients[layout.position(layout.slot(cell))];
    std::vector<double> result(shape_values.m());
    for (std::size_t q = 0; q < result.size(); ++q)
      for (std::size_t i = 0; i < space.n_modes; ++i)
        result[q] += shape_values(q, i) * first[i * lanes];
    return result;
  }

  template <int dim>
  Errors
  Field<dim>::errors(const Expression &exact, const double time) const
  {
    std::vector<Errors> parts(space.batches.size());
    space.for_each_batch([&](const std::size_t b) {
      const auto &batch          = space.batches[b];
      const auto  for_each_error = [&](const std::vector<Point<dim>> &points,
                                      const auto                    &visit) {
        const Matrix shape_values = batch.element->basis.values(points);
        const std::vector<double> expected =
          evaluate(exact, batch.spread(space.geometry.grid, points), time);
        for (std::size_t c = 0; c < batch.cells.size(); ++c)
          {
            const std::vector<double> found =
              values(batch.cells[c], shape_values);
            for (std::size_t q = 0; q < points.size(); ++q)
              visit(q, std::abs(found[q] - expected[c * points.size() + q]));
          }
      };

      Errors           part;
      const Rule<dim> &rule = *batch.element->rule;
      for_each_error(rule.points, [&](const std::size_t q, const double error) {
        part.l1 += rule.weights[q] * error;
        part.l2 += rule.weights[q] * error * error;
      });
      for_each_error(batch.element->sample_points,
                     [&](std::size_t, const double error) {
                       part.linf = std::max(part.linf, error);
                     });
      parts[b] = part;
    });

    Errors sum;
    for (const Errors &part : parts)
      sum = {sum.l1 + part.l1, sum.l2 + part.l2, std::max(sum.linf, part.linf)};
    return {MPI::sum(sum.l1, layout.communicator),
            std::sqrt(MPI::sum(sum.l2, layout.communicator)),
            MPI::max(sum.linf, layout.communicator)};
  }

  template <int dim>
  Range
  Field<dim>::range() const
  {
    double min = std::numeric_limits<double>::max();
    double max = -min;
    for (const auto &batch : space.batches)
      {
        const Matrix shape_values =
          batch.element->basis.values(batch.element->sample_points);
        for (const CellId cell : batch.cells)
          for (const double value : values(cell, shape_values))
            {
              min = std::min(min, value);
              max = std::max(max, value);
            }
      }
    return {MPI::min(min, layout.communicator),
            MPI::max(max, layout.communicator)};
  }

  template <int dim>
  std::vector<Sample>
  Field<dim>::samples(const CellId                   cell,
                      const std::vector<Point<dim>> &points,
                      const Expression              &exact,
                      const double                   time) const
  {
    const std::vector<Point<dim>> positions =
      space.geometry.grid.to_global(cell, points);
    const std::vector<double> found =
      values(cell, space.basis(cell).values(points));

    std::vector<Sample> result(points.size());
    for (std::size_t q = 0; q < points.size(); ++q)
      {
        result[q] = {cell,
                     {},
                     found[q],
                     coefficients[layout.position(layout.slot(cell))],
                     std::nullopt};
        for (unsigned int d = 0; d < dim; ++d)
          result[q].point[d] = positions[q][d];
        if (!exact.empty())
          result[q].exact = exact.value(result[q].point.data(), time);
      }
    return result;
  }

  template <int dim>
  std::vector<Sample>
  Field<dim>::boundary_samples(const Expression &exact, const double time) const
  {
    const Geometry<dim> &geometry = space.geometry;
    std::vector<Sample>  result;
    for (const Slot slot : layout.irregular_slots)
      {
        const CellId            cell = layout.cell(slot);
        std::vector<Point<dim>> points;
        if (const CutCell<dim> *cut = geometry.cut_cell(cell))
          points = thinned(cut->surface.points, dim == 3 ? 4 : 16);
        for (unsigned int face = 0; face < 2 * dim; ++face)
          if (geometry.face(cell, face).kind == Face<dim>::Kind::embedded)
            for (const Point<dim> &point :
                 geometry.face_rule(cell, face, space.degree + 1).points)
              points.push_back(point);

        const std::vector<Sample> found = samples(cell, points, exact, time);
        result.insert(result.end(), found.begin(), found.end());
      }
    return result;
  }

  template <int dim>
  std::vector<Sample>
  Field<dim>::profile(const Expression &exact, const double time) const
  {
    std::vector<Sample> result;
    if constexpr (dim == 1)
      for (const CellId cell : space.geometry.owned_cells())
        {
          std::vector<Point<1>> points = space.element(cell).sample_points;
          std::sort(points.begin(),
                    points.end(),
                    [](const Point<1> &a, const Point<1> &b) {
                      return a[0] < b[0];
                    });
          const std::vector<Sample> found = samples(cell, points, exact, time);
          result.insert(result.end(), found.begin(), found.end());
        }
    return result;
  }

  template struct Field<1>;
  template struct Field<2>;
  template struct Field<3>;
  template Vector
  project(const Space<1> &, const Layout &, const Expression &);
  template Vector
  project(const Space<2> &, const Layout &, const Expression &);
  template Vector
  project(const Space<3> &, const Layout &, const Expression &);
} // namespace cutwind
