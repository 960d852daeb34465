#include <cutwind/shapes/level_set/subdivision.h>

#include <algorithm>

namespace cutwind
{
  namespace
  {
    /// Adds a rule of the part with this origin.
    template <int dim>
    void
    append(Rule<dim> &sum, const Rule<dim> &rule, const Tensor<1, dim> &origin)
    {
      for (const Point<dim> &point : rule.points)
        sum.points.push_back(point + origin);
      sum.weights.insert(sum.weights.end(),
                         rule.weights.begin(),
                         rule.weights.end());
    }

    template <int dim>
    CutCell<dim>
    uncut(const Tensor<1, dim> &size, const unsigned int n_points)
    {
      CutCell<dim> cell;
      cell.interior = gauss_rule(n_points, size);
      for (unsigned int face = 0; face < 2 * dim; ++face)
        cell.faces[face] = face_gauss_rule(n_points, size, face);
      return cell;
    }

    /// Whether a lattice shows both signs, well above round-off.
    template <int dim>
    bool
    changes_sign(const Bernstein<dim> &level_set)
    {
      Tensor<1, dim> unit_size;
      for (unsigned int d = 0; d < dim; ++d)
        unit_size[d] = 1.;
      double min = 0.;
      double max = 0.;
      for (const Point<dim> &point : lattice_points(12, unit_size))
        {
          const double value = level_set.value(point);
          min                = std::min(min, value);
          max                = std::max(max, value);
        }
      return min < -1e-9 && max > 1e-9;
    }

    /// @p tolerance is on the relative error, so it grows as the parts shrink.
    template <int dim>
    CutCell<dim>
    generate(const Bernstein<dim> &level_set,
             const Tensor<1, dim> &size,
             const unsigned int    n_points,
             const double          tolerance,
             const unsigned int    levels_left)
    {
      CutCell<dim> whole = CutCell<dim>::generate(level_set, size, n_points);

      // A rule that has missed the boundary altogether looks exact.
      const bool is_blind =
        whole.surface.size() == 0 && changes_sign(level_set);
      const bool is_inexact =
        whole.closure_error > tolerance && whole.volume > 1e-12 * product(size);
      if (levels_left == 0 || !(is_blind || is_inexact))
        return whole;

      const Bernstein<dim> lifted = level_set.with_zeros_outside();
      CutCell<dim>         sum;
      for (unsigned int child = 0; child < 1U << dim; ++child)
        {
          const Bernstein<dim> on_child = lifted.on_child(child);
          if (on_child.is_nonnegative())
            continue;
          const CutCell<dim> part =
            on_child.with_zeros_outside().is_nonpositive() ?
              uncut(size / 2., n_points) :
              generate(
                on_child, size / 2., n_points, 2. * tolerance, levels_left - 1);

          Tensor<1, dim> origin;
          for (unsigned int d = 0; d < dim; ++d)
            origin[d] = (child >> d & 1U) * size[d] / 2.;
          append(sum.interior, part.interior, origin);
          append(sum.surface, part.surface, origin);
          sum.normals.insert(sum.normals.end(),
                             part.normals.begin(),
                             part.normals.end());
          for (unsigned int face = 0; face < 2 * dim; ++face)
            if ((child >> face / 2 & 1U) == face % 2)
              append(sum.faces[face], part.faces[face], origin);
        }

      // Round-off in the parts must not open a gap where the boundary only
      // touches a face, and the cell across is uncut.
      for (unsigned int face = 0; face < 2 * dim; ++face)
        if (const Bernstein<dim> trace = level_set.on_face(face);
            dim < 3 || trace.is_nonpositive() || trace.is_nonnegative())
          sum.faces[face] = whole.faces[face];

      sum.measure(size);
      const bool is_better =
        is_blind || sum.closure_error < whole.closure_error;
      return is_better && sum.surface.size() > 0 && sum.volume > 0. ? sum :
                                                                      whole;
    }
  } // namespace

  template <int dim>
  CutCell<dim>
  generate_adaptively(const Bernstein<dim> &level_set,
                      const Tensor<1, dim> &size,
                      const unsigned int    n_points)
  {
    // In 3D a level can multiply the points by four or more.
    return dim == 3 ?
             generate(
               level_set, size, n_points, CutCell<dim>::bearable_error, 3) :
             generate(level_set, size, n_points, 1e-7, 10);
  }

  CUTWIND_INSTANTIATE_FUNCTION(generate_adaptively);
} // namespace cutwind
