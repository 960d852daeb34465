#include <cutwind/expression/survey.h>
#include <cutwind/input/level_set_degree.h>

#include <algorithm>

namespace cutwind::input
{
  namespace
  {
    /// The oscillations could also reach zero in a cell that the true boundary
    /// only comes near.
    bool
    has_kink_in_cut_cell(const Parameters &parameters)
    {
      const Parameters::Mesh &mesh = parameters.mesh;
      return expression::any_cell({mesh.lower_corner, mesh.upper_corner},
                                  mesh.cells,
                                  [&](const Region &region) {
                                    const Survey survey =
                                      parameters.geometry.level_set.survey(
                                        region, 3.);
                                    return survey.is_rough_in_space &&
                                           !(std::max(survey.min, -survey.max) >
                                             0.25 * (survey.max - survey.min));
                                  });
    }
  } // namespace

  // One degree more than the solution's makes the normals as accurate, and
  // costs little in 2D.
  unsigned int
  suitable_level_set_degree(const Parameters &parameters)
  {
    const unsigned int k =
      std::max(parameters.discretization.degree,
               parameters.flow.model == Parameters::FlowModel::given ?
                 0 :
                 parameters.flow.degree);
    const unsigned int degree =
      std::min(parameters.dimension == 3 ? k : k + 1,
               parameters.geometry.level_set.polynomial_degree().value_or(k +
                                                                          1));

    // Gas that slips along a polygon leaves a layer of entropy at its corners.
    const bool is_linear_enough =
      k < (parameters.problem.equation.is_law() ? 1 : 2);
    return is_linear_enough || degree < 2 || parameters.geometry.subdivisions ||
               has_kink_in_cut_cell(parameters) ?
             1 :
             degree;
  }
} // namespace cutwind::input
