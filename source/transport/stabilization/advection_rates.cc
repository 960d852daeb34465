#include <cutwind/base/activity.h>
#include <cutwind/base/collective.h>
#include <cutwind/base/threads.h>

#include <cutwind/transport/stabilization/advection_rates.h>

#include <algorithm>

namespace cutwind
{
  template <int dim>
  const typename AdvectionRates<dim>::Traces &
  AdvectionRates<dim>::traces(const ElementId element) const
  {
    return cache.get(element, [&]() {
      const Basis<dim>          &basis = form.space.basis(element);
      const std::size_t          n     = form.space.n_modes;
      const Faces<dim>           faces = form.space.geometry.faces(element);
      std::vector<FluxRule<dim>> rules = form.fluxes(element);

      Traces result;
      result.faces.reserve(faces.size());
      result.triangles.reserve(faces.size() * n * (n + 1) / 2);
      for (std::size_t f = 0; f < faces.size(); ++f)
        {
          double outflow = 0.;
          for (double &flux : rules[f].fluxes)
            {
              outflow += std::max(flux, 0.);
              flux = std::abs(flux);
            }
          const Matrix values = basis.values(rules[f].points);
          const Matrix matrix = integrate(values, rules[f].fluxes, values);
          if (matrix.empty())
            continue;
          result.faces.push_back(
            {faces[f].is_interior() ? faces[f].neighbor : element, outflow});
          for (std::size_t i = 0; i < n; ++i)
            for (std::size_t j = 0; j <= i; ++j)
              result.triangles.push_back(matrix(i, j));
        }
      return result;
    });
  }

  template <int dim>
  double
  AdvectionRates<dim>::rate(const Patch<dim> &patch) const
  {
    const std::size_t n       = form.space.n_modes;
    double            outflow = 0.;
    const Matrix      mean    = patch.mean_of([&](const auto &member) {
      const Traces &own = traces(member.element);
      Matrix        sum(n);
      for (std::size_t f = 0; f < own.faces.size(); ++f)
        if (own.faces[f].neighbor == member.element ||
            patch.find(own.faces[f].neighbor) == nullptr)
          {
            outflow += own.faces[f].outflow;
            const double *entry = &own.triangles[f * n * (n + 1) / 2];
            for (std::size_t i = 0; i < n; ++i)
              for (std::size_t j = 0; j <= i; ++j)
                sum(i, j) += *entry++;
          }
      for (std::size_t i = 0; i < n; ++i)
        for (std::size_t j = 0; j < i; ++j)
          sum(j, i) = sum(i, j);
      return sum;
    });

    // For k = 0 that is the mean of inflow and outflow, which differ beside
    // an inexact wall. Monotonicity rests on the outflow.
    const unsigned int k = form.space.degree;
    return std::max(largest_eigenvalue(mean) / ((k + 1) * (k + 2)),
                    k == 0 ? outflow / patch.donor_volume : 0.);
  }

  template <int dim>
  bool
  AdvectionRates<dim>::is_sliver(const ElementId element) const
  {
    const Geometry<dim> &geometry = form.space.geometry;
    const auto           is_thin  = [&](const ElementId e) {
      return geometry.volume_fraction(e) < 1e-2;
    };
    if (!is_thin(element))
      return false;
    const Faces<dim> faces = geometry.faces(element);
    if (std::any_of(faces.begin(), faces.end(), [&](const Face<dim> &face) {
          return face.is_interior() && !is_thin(face.neighbor);
        }))
      return false;

    const std::vector<FluxRule<dim>> rules  = form.fluxes(element);
    std::array<double, 2>            fluxes = {};
    for (std::size_t f = 0; f < faces.size(); ++f)
      for (const double flux : rules[f].fluxes)
        fluxes[faces[f].is_interior() ? 0 : 1] += std::abs(flux);
    return fluxes[0] < 0.2 * fluxes[1];
  }

  template <int dim>
  void
  AdvectionRates<dim>::prepare(const std::vector<ElementId> &seeds,
                               const unsigned int            distance) const
  {
    form.velocity.fetch(distance + 1);
    Activity activity("Integrating on the cut cells");
    collectively(form.space.geometry.communicator(), [&]() {
      for_each_range(seeds.size(),
                     16,
                     [&](const std::size_t begin, const std::size_t end) {
                       for (std::size_t s = begin; s < end; ++s)
                         for (const auto &face : traces(seeds[s]).faces)
                           traces(face.neighbor);
                       activity.advance((seeds.size() + 15) / 16);
                     });
    });
  }

  template <int dim>
  std::vector<ElementId>
  AdvectionRates<dim>::downstream(const ElementId element) const
  {
    std::vector<ElementId> neighbors;
    for (const auto &face : traces(element).faces)
      if (face.outflow > 0. && face.neighbor != element)
        neighbors.push_back(face.neighbor);
    return neighbors;
  }

  CUTWIND_INSTANTIATE(class AdvectionRates);
} // namespace cutwind
