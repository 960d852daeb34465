#ifndef CUTWIND_SPACE_ROUGH_DATA_RULES_H
#define CUTWIND_SPACE_ROUGH_DATA_RULES_H

#include <cutwind/base/results.h>

#include <cutwind/quadrature/flat.h>

#include <cutwind/space/space.h>

#include <mutex>

namespace cutwind
{
  /// Finer rules for the user's data, wherever it has a jump or a feature that
  /// could lie between the points of the usual ones. Threads may share it.
  template <int dim>
  class DataRules
  {
  public:
    /// Collective. The data is needed from t = 0 to @p end_time.
    DataRules(const Space<dim> &space, Expression data, double end_time);

    const Expression data;

    /// Global points, and the matrix that takes the data there to its integrals
    /// with the element's basis.
    struct Sampling
    {
      std::vector<Point<dim>> points;
      Matrix                  moments;
    };

    /// These two give nothing where the usual rule will do.
    std::optional<Sampling>
    in_element(ElementId element) const;

    std::optional<FaceRule<dim>>
    on_face(ElementId element, const Face<dim> &face) const;

    /// Collective. Warns of features that the finer rules so far have missed
    /// too.
    void
    describe(SetupReport &report) const;

  private:
    Survey
    survey(ElementId element, const Flat<dim> &flat) const;

    bool
    is_rough_in_cell(ElementId element) const;

    std::optional<FaceRule<dim>>
    refine(ElementId                     element,
           const std::vector<Flat<dim>> &flats,
           std::size_t                   most_rough,
           bool                          is_exact) const;

    /// Whether the samples of most of the flats show what their bounds promise.
    bool
    is_seen(ElementId element, const std::vector<Flat<dim>> &flats) const;

    const Space<dim>  &space;
    const double       end_time;
    const unsigned int rule_degree;

    bool        is_rough              = false;
    std::size_t most_rough_in_element = 0;

    mutable std::mutex          mutex;
    mutable std::vector<CellId> missed;
  };
} // namespace cutwind

#endif
