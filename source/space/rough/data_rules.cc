#include <cutwind/base/sorted.h>

#include <cutwind/mesh/checks.h>

#include <cutwind/space/rough/bisection.h>
#include <cutwind/space/rough/data_rules.h>

#include <deal.II/base/mpi.h>

#include <algorithm>

namespace cutwind
{
  namespace
  {
    /// See Expression::survey. Gauss rules bear twice what two samples do.
    constexpr double gauss_reach = 2.;
  } // namespace

  template <int dim>
  DataRules<dim>::DataRules(const Space<dim> &space,
                            Expression        expression,
                            const double      end_time)
    : data(std::move(expression))
    , space(space)
    , end_time(end_time)
    , rule_degree(std::max(5U, 2 * space.degree + 1))
  {
    const Grid<dim> &grid                = space.geometry.grid;
    const auto       is_rough_with_sides = [&](Region region) {
      for (unsigned int d = 0; d < dim; ++d)
        {
          region.lower[d] -= 1e-6 * grid.h[d];
          region.upper[d] += 1e-6 * grid.h[d];
        }
      return data.survey(region, gauss_reach).is_rough_in_space;
    };
    if (!any_cell(grid, end_time, is_rough_with_sides))
      return;

    // A large feature needs little care in each cell, since the errors cancel.
    is_rough                          = true;
    const std::vector<ElementId> &all = space.geometry.owned_elements();
    const auto n_rough = dealii::Utilities::MPI::sum<std::uint64_t>(
      std::count_if(all.begin(),
                    all.end(),
                    [this](const ElementId element) {
                      return is_rough_in_cell(element);
                    }),
      space.geometry.communicator());
    const std::uint64_t in_all =
      end_time > 0. && data.depends_on_time() ? 2000 : 20000;
    most_rough_in_element = std::clamp<std::uint64_t>(in_all / (1 + n_rough),
                                                      4,
                                                      dim == 3 ? 1024 : 256);
  }

  template <int dim>
  Survey
  DataRules<dim>::survey(const ElementId element, const Flat<dim> &flat) const
  {
    return data.survey(region_of(flat,
                                 space.geometry.grid.origin(element),
                                 end_time),
                       gauss_reach);
  }

  template <int dim>
  bool
  DataRules<dim>::is_rough_in_cell(const ElementId element) const
  {
    Flat<dim> diagonal{{}, 1, true, {}};
    diagonal.vertices[1] = Point<dim>(space.geometry.grid.size(element));
    return is_rough && survey(element, diagonal).is_rough_in_space;
  }

  template <int dim>
  bool
  DataRules<dim>::is_seen(const ElementId               element,
                          const std::vector<Flat<dim>> &flats) const
  {
    std::size_t n_seen = 0;
    for (const Flat<dim> &flat : flats)
      {
        const Survey              bounds = survey(element, flat);
        const std::vector<double> values = space.geometry.evaluate_nearby(
          data,
          space.geometry.grid.to_global(element,
                                        rule_on<dim>({flat}, 5).points));
        const auto [min, max] =
          std::minmax_element(values.begin(), values.end());
        n_seen += bounds.is_loose ||
                      *max - *min >= 0.1 * (bounds.max - bounds.min) ||
                      bounds.max - bounds.min < 0.3 * std::max(*max, -*min) ?
                    1 :
                    0;
      }
    return 7 * n_seen >= flats.size();
  }

  template <int dim>
  std::optional<FaceRule<dim>>
  DataRules<dim>::refine(const ElementId               element,
                         const std::vector<Flat<dim>> &flats,
                         const std::size_t             most_rough,
                         const bool                    is_exact) const
  {
    Bisection<dim> parts(
      flats,
      [&](const Flat<dim> &flat) { return survey(element, flat); },
      most_rough);
    if (!parts.is_needed)
      return std::nullopt;

    if (is_exact && parts.rough.size() > 16 &&
        (end_time == 0. || !data.depends_on_time()) &&
        space.geometry.is_owned(element) && !is_seen(element, parts.rough))
      {
        const std::lock_guard<std::mutex> lock(mutex);
        missed.push_back(cell_of(element));
      }
    parts.settled.insert(parts.settled.end(),
                         parts.rough.begin(),
                         parts.rough.end());
    return rule_on(parts.settled, rule_degree);
  }

  template <int dim>
  std::optional<typename DataRules<dim>::Sampling>
  DataRules<dim>::in_element(const ElementId element) const
  {
    if (!is_rough_in_cell(element))
      return std::nullopt;
    const double volume = space.geometry.volume(element);
    const auto   rule   = refine(element,
                             flats_of_element(space.geometry, element),
                             most_rough_in_element,
                             space.geometry.cut_element(element) == nullptr);
    if (!rule || std::abs(rule->measure() - volume) > 0.3 * volume)
      return std::nullopt;

    // The flats are not quite the element. A fit on them still meets
    // polynomials exactly.
    const Matrix values = space.basis(element).values(rule->points);
    Matrix       gram   = integrate(values, rule->weights, values);
    gram.gauss_jordan();
    gram *= volume;
    return Sampling{space.geometry.grid.to_global(element, rule->points),
                    multiply(gram, weighted_transpose(values, rule->weights))};
  }

  template <int dim>
  std::optional<FaceRule<dim>>
  DataRules<dim>::on_face(const ElementId element, const Face<dim> &face) const
  {
    return is_rough && (face.is_on_side() || is_rough_in_cell(element)) ?
             refine(element,
                    flats_of_face(space.geometry, element, face),
                    64,
                    face.is_whole()) :
             std::nullopt;
  }

  template <int dim>
  void
  DataRules<dim>::describe(SetupReport &report) const
  {
    sort_unique(missed);
    if (const auto where = describe_cells(space.geometry, missed))
      report.warnings.push_back(
        data.name() + ": a feature may be too thin to be integrated in " +
        *where + ". Widen it, or refine the mesh.");
  }

  CUTWIND_INSTANTIATE(class DataRules);
} // namespace cutwind
