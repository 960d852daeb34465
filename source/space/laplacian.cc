#include <cutwind/base/activity.h>
#include <cutwind/base/collective.h>
#include <cutwind/base/threads.h>

#include <cutwind/space/laplacian.h>

#include <algorithm>

namespace cutwind
{
  namespace
  {
    template <int dim>
    Matrix
    stiffness_of(const Basis<dim>                  &basis,
                 const Rule<dim>                   &rule,
                 const std::vector<Tensor<1, dim>> &kappa = {})
    {
      Matrix sum;
      for (unsigned int d = 0; d < dim; ++d)
        {
          std::vector<double> weights = rule.weights;
          for (std::size_t q = 0; q < kappa.size(); ++q)
            weights[q] *= kappa[q][d];
          const Matrix derivatives =
            basis.derivatives(rule.points,
                              {rule.size(), face_normal<dim>(2 * d + 1)});
          accumulate(sum, 1., integrate(derivatives, weights, derivatives));
        }
      return sum;
    }

    /// The volume between a face and the true boundary, from a few points that
    /// each stand for an equal area.
    template <int dim>
    double
    displaced_volume(const Geometry<dim> &geometry,
                     const ElementId      element,
                     const FaceRule<dim> &rule)
    {
      constexpr unsigned int n_samples = dim == 3 ? 7 : 5;
      const double           share     = rule.measure() / n_samples;
      FaceRule<dim>          samples;
      double                 passed = share / 2.;
      for (std::size_t q = 0; q < rule.size(); ++q)
        for (passed += rule.weights[q]; passed > share; passed -= share)
          {
            samples.points.push_back(geometry.grid.origin(element) +
                                     rule.points[q]);
            samples.weights.push_back(share);
            samples.normals.push_back(rule.normals[q]);
          }

      FaceRule<dim> moved = samples;
      geometry.shape.move_to_true_boundary(moved);
      double volume = 0.;
      for (std::size_t q = 0; q < samples.size(); ++q)
        volume += share * moved.points[q].distance(samples.points[q]);
      return volume;
    }

    /// a u + b v
    Matrix
    combination(const double  a,
                const Matrix &u,
                const double  b,
                const Matrix &v)
    {
      Matrix sum;
      accumulate(sum, a, u);
      accumulate(sum, b, v);
      return sum;
    }
  } // namespace

  template <int dim>
  Laplacian<dim>::Laplacian(const Space<dim>                      &space,
                            std::function<bool(const Face<dim> &)> is_fixed,
                            Expression                             kappa,
                            const WallCache                       *wall_cache)
    : space(space)
    , is_fixed(std::move(is_fixed))
    , kappa(space, std::move(kappa))
    , wall_cache(wall_cache)
  {
    Assert(space.degree > 0, dealii::ExcMessage("Constants have no gradient."));
    const Basis<dim> &basis = space.whole_basis;
    of_whole.stiffness      = stiffness_of(basis, space.whole_rule);
    for (unsigned int side = 0; side < 2 * dim; ++side)
      {
        const Rule<dim> rule =
          face_gauss_rule(space.degree + 1, space.geometry.grid.h, side);
        const Matrix values = basis.values(rule.points);
        const Matrix fluxes =
          basis.derivatives(rule.points, {rule.size(), face_normal<dim>(side)});
        of_whole.faces.push_back({Face<dim>(),
                                  integrate(values, rule.weights, values),
                                  integrate(fluxes, rule.weights, fluxes)});
      }
  }

  template <int dim>
  typename Laplacian<dim>::Traces
  Laplacian<dim>::traces(const ElementId                    element,
                         const std::vector<Point<dim>>     &points,
                         const std::vector<Tensor<1, dim>> &normals) const
  {
    const Basis<dim> &basis = space.basis(element);
    if (kappa.is_one())
      return {basis.values(points), basis.derivatives(points, normals)};

    std::vector<Tensor<1, dim>> directions = kappa.at(element, points);
    for (std::size_t q = 0; q < points.size(); ++q)
      directions[q] = schur_product(directions[q], normals[q]);
    return {basis.values(points), basis.derivatives(points, directions)};
  }

  template <int dim>
  Matrix
  Laplacian<dim>::own_terms(const Traces              &w,
                            const std::vector<double> &weights,
                            const Weights             &mean)
  {
    const Matrix half =
      integrate(w.values,
                weights,
                combination(mean.penalty, w.values, -mean.own, w.fluxes));
    return combination(1., half, 1., transposed(half));
  }

  template <int dim>
  Matrix
  Laplacian<dim>::terms_across(const Traces              &w,
                               const Traces              &u,
                               const std::vector<double> &weights,
                               const Weights             &mean)
  {
    return combination(
      -1.,
      integrate(w.values,
                weights,
                combination(2. * mean.penalty, u.values, mean.other, u.fluxes)),
      mean.own,
      integrate(w.fluxes, weights, u.values));
  }

  template <int dim>
  const typename Laplacian<dim>::Integrals &
  Laplacian<dim>::integrals(const ElementId element) const
  {
    if (const Integrals *known = cache.find(element))
      return *known;
    const Faces<dim> faces     = space.geometry.faces(element);
    const auto       has_terms = [this](const Face<dim> &face) {
      return face.is_interior() || is_fixed(face);
    };

    return cache.get(element, [&]() {
      const Rule<dim> interior = space.rule(element);
      Integrals       result{stiffness_of(space.basis(element),
                                    interior,
                                    kappa.at(element, interior.points)),
                       {}};

      bool has_walls = false;
      for (const Face<dim> &face : faces)
        if (has_terms(face) && is_among_walls(face))
          {
            if (!std::exchange(has_walls, true))
              result.faces.push_back(
                {face, walls(element).values, walls(element).fluxes});
          }
        else if (has_terms(face))
          {
            const FaceRule<dim> on_face = rule(element, face);
            const Traces w = traces(element, on_face.points, on_face.normals);
            result.faces.push_back(
              {face,
               integrate(w.values, on_face.weights, w.values),
               integrate(w.fluxes, on_face.weights, w.fluxes)});
          }
      return result;
    });
  }

  template <int dim>
  const typename Laplacian<dim>::Walls &
  Laplacian<dim>::walls(const ElementId element) const
  {
    return wall_cache->get(space.geometry.place(element).key(), [&]() {
      Walls sum;
      for (const Face<dim> &face : space.geometry.faces(element))
        if (is_among_walls(face))
          {
            const FaceRule<dim> on_face = rule(element, face);
            const Traces w = traces(element, on_face.points, on_face.normals);
            accumulate(sum.values,
                       1.,
                       integrate(w.values, on_face.weights, w.values));
            accumulate(sum.mixed,
                       1.,
                       integrate(w.values, on_face.weights, w.fluxes));
            accumulate(sum.fluxes,
                       1.,
                       integrate(w.fluxes, on_face.weights, w.fluxes));
            sum.area += on_face.measure();
            if (face.kind == Face<dim>::Kind::embedded &&
                on_face.measure() > 0.)
              sum.displacement +=
                displaced_volume(space.geometry, element, on_face);
          }
      sum.displacement = sum.area > 0. ? sum.displacement / sum.area : 0.;
      return sum;
    });
  }

  template <int dim>
  typename Laplacian<dim>::Forms
  Laplacian<dim>::forms(const Patch<dim> &patch) const
  {
    const auto on_boundary = [&](Matrix Integrals::OnFace::*form) {
      return patch.mean_of([&](const auto &member) {
        Matrix sum;
        for (const auto &face : integrals(member.element).faces)
          if (!patch.is_inner(member, face.face))
            accumulate(sum, 1., face.*form);
        return sum;
      });
    };
    return {patch.mean_of(
              [this](const auto &member) { return stiffness(member.element); }),
            on_boundary(&Integrals::OnFace::values),
            on_boundary(&Integrals::OnFace::fluxes)};
  }

  template <int dim>
  double
  Laplacian<dim>::trace_constant(const Forms &forms)
  {
    // Both forms vanish on the constant, so it can be given any stiffness.
    Matrix stiffness = forms.stiffness;
    stiffness(0, 0)  = stiffness(1, 1);
    return largest_eigenvalue(forms.fluxes, stiffness);
  }

  template <int dim>
  double
  Laplacian<dim>::rate(const Forms &forms)
  {
    return largest_eigenvalue(
      combination(1., forms.stiffness, trace_constant(forms), forms.values));
  }

  template <int dim>
  double
  Laplacian<dim>::trace_constant(const Patch<dim> &patch) const
  {
    return trace_constant(forms(patch));
  }

  template <int dim>
  double
  Laplacian<dim>::rate(const Patch<dim> &patch) const
  {
    return rate(forms(patch));
  }

  template <int dim>
  double
  Laplacian<dim>::whole_rate() const
  {
    return rate(whole_forms());
  }

  template <int dim>
  typename Laplacian<dim>::Forms
  Laplacian<dim>::whole_forms() const
  {
    const double volume = product(space.geometry.grid.h);
    Forms        whole{Matrix(), Matrix(), Matrix()};
    accumulate(whole.stiffness, 1. / volume, of_whole.stiffness);
    for (const auto &face : of_whole.faces)
      {
        accumulate(whole.values, 1. / volume, face.values);
        accumulate(whole.fluxes, 1. / volume, face.fluxes);
      }
    return whole;
  }

  template <int dim>
  void
  Laplacian<dim>::prepare(const std::vector<ElementId> &seeds,
                          unsigned int) const
  {
    Activity activity("Integrating the Laplacian");
    collectively(space.geometry.communicator(), [&]() {
      for_each_index(seeds.size(), [&](const std::size_t s) {
        integrals(seeds[s]);
        activity.advance(seeds.size());
      });
    });
  }

  CUTWIND_INSTANTIATE(class Laplacian);
} // namespace cutwind
