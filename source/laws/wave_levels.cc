#include <cutwind/base/cache.h>
#include <cutwind/base/dimensions.h>
#include <cutwind/base/text.h>
#include <cutwind/base/threads.h>
#include <cutwind/laws/wave_levels.h>
#include <cutwind/linalg/dense.h>
#include <cutwind/mesh/checks.h>

namespace cutwind
{
  namespace
  {
    template <int dim>
    class WaveRates : public Rates<dim>
    {
    public:
      explicit WaveRates(const Space<dim> &space)
        : space(space)
      {}

      double
      rate(const Patch<dim> &patch) const override
      {
        return largest_eigenvalue(patch.mean_of([&](const auto &member) {
          Matrix sum(space.n_modes);
          for (const auto &[face, matrix] : traces(member.element))
            if (!patch.is_inner(member, face))
              accumulate(sum, 1., matrix);
          return sum;
        }));
      }

      double
      rate_of_whole_cell() const
      {
        const Tensor<1, dim> &h = space.geometry.grid.h;
        Matrix                sum(space.n_modes);
        for (unsigned int side = 0; side < 2 * dim; ++side)
          {
            FaceRule<dim> rule{face_gauss_rule(space.degree + 1, h, side), {}};
            rule.normals.assign(rule.size(), face_normal<dim>(side));
            accumulate(sum,
                       1. / product(h),
                       trace_matrix(space.whole_basis, rule));
          }
        return largest_eigenvalue(sum);
      }

      void
      prepare(const std::vector<ElementId> &seeds, unsigned int) const override
      {
        collectively(space.geometry.communicator(), [&]() {
          for_each_index(seeds.size(),
                         [&](const std::size_t s) { traces(seeds[s]); });
        });
      }

    private:
      using Traces = std::vector<std::pair<Face<dim>, Matrix>>;

      /// The step bounds the speed along axis i by h_i, so a face counts as it
      /// would if the cells were cubes.
      Matrix
      trace_matrix(const Basis<dim> &basis, FaceRule<dim> rule) const
      {
        for (std::size_t q = 0; q < rule.size(); ++q)
          rule.weights[q] *=
            schur_product(rule.normals[q], space.geometry.grid.h).norm();
        const Matrix values = basis.values(rule.points);
        return integrate(values, rule.weights, values);
      }

      const Traces &
      traces(const ElementId element) const
      {
        return cache.get(element, [&]() {
          Traces result;
          for (const Face<dim> &face : space.geometry.faces(element))
            result.emplace_back(face,
                                trace_matrix(space.basis(element),
                                             space.geometry.rule(element,
                                                                 face,
                                                                 space.degree +
                                                                   1)));
          return result;
        });
      }

      const Space<dim> &space;
      Cache<Traces>     cache;
    };

    template <int dim>
    std::unique_ptr<const Levels<dim>>
    build_wave_levels(const Space<dim> &space, const double omega)
    {
      const WaveRates<dim> rates(space);
      return Levels<dim>::build(space,
                                rates,
                                omega * rates.rate_of_whole_cell(),
                                true);
    }
  } // namespace

  template <int dim>
  WaveLevels<dim>::WaveLevels(const Space<dim>           &space,
                              const std::optional<double> omega,
                              const bool                  blends)
    : space(space)
    , blends(blends)
    , levels(build_wave_levels(space,
                               omega.value_or(space.degree == 0 ? 0.9 : 1.25)))
  {
    std::tie(step_factor, thinnest) = levels->shortfall();
    step_factor                     = std::max(step_factor, least_step_factor);

    for (const Patch<dim> *patch : levels->stranded)
      if (patch->members.size() == 1)
        lone_ends[patch->lowest_element] = end_of(*patch);
  }

  template <int dim>
  double
  WaveLevels<dim>::end_of(const Patch<dim> &patch) const
  {
    return std::clamp(levels->capacity(patch) / least_step_factor,
                      patch.birth,
                      patch.death);
  }

  template <int dim>
  typename WaveLevels<dim>::Lives
  WaveLevels<dim>::lives(const ElementId element) const
  {
    if (!blends)
      return {{nullptr, 0., 1.}};

    Lives result;
    for (const auto &life : levels->lives(element))
      if (life.member == nullptr)
        {
          const auto lone = lone_ends.find(element);
          result.push_back(
            {nullptr, 0., lone == lone_ends.end() ? life.death : lone->second});
        }
      else if (const Patch<dim> &patch =
                 levels->patches[life.polynomial.number];
               end_of(patch) > patch.birth)
        result.push_back({&patch, patch.birth, end_of(patch)});
    return result;
  }

  template <int dim>
  const Patch<dim> *
  WaveLevels<dim>::group(const ElementId element) const
  {
    const auto last = levels->lives(element).back();
    return last.member == nullptr ? nullptr :
                                    &levels->patches[last.polynomial.number];
  }

  template <int dim>
  void
  WaveLevels<dim>::describe(SetupReport &report,
                            const bool   is_step_automatic) const
  {
    const Geometry<dim> &geometry = space.geometry;

    std::vector<ElementId> slowed;
    for (const ElementId element : geometry.owned_elements())
      {
        double lived = 0.;
        for (const Life &life : lives(element))
          lived += life.end - life.birth;
        if (lived < 1. - 1e-9)
          slowed.push_back(element);
      }


    if (step_factor < 1. && is_step_automatic)
      report.notes.push_back(
        concatenate("The time step is lowered by the factor ",
                    step_factor,
                    ", since the fluid is thinner than a cell near ",
                    to_string(geometry.grid.center(thinnest)),
                    "."));
    if (const auto where = describe_cells(geometry, slowed))
      report.warnings.push_back(
        "The domain has pockets or gaps too thin for the time step, in " +
        *where +
        ". The waves move too slowly there. Refine the mesh if they matter.");
  }

  CUTWIND_INSTANTIATE(class WaveLevels);
} // namespace cutwind
