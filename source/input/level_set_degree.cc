#include <cutwind/input/level_set_degree.h>

#include <algorithm>

namespace cutwind::input
{
  namespace
  {
    using Corner = std::array<unsigned int, 3>;

    /// Searches the cells [first, end) by bisection.
    bool
    has_kink_in_cut_cell(const Parameters &parameters,
                         const Corner     &first,
                         const Corner     &end)
    {
      const Parameters::Mesh &mesh = parameters.mesh;
      Region                  region;
      unsigned int            longest = 0;
      for (unsigned int d = 0; d < parameters.dimension; ++d)
        {
          // A kink along a grid line does no harm.
          const double h =
            (mesh.upper_corner[d] - mesh.lower_corner[d]) / mesh.cells[d];
          region.lower[d] = mesh.lower_corner[d] + (first[d] + 1e-6) * h;
          region.upper[d] = mesh.lower_corner[d] + (end[d] - 1e-6) * h;
          longest =
            end[d] - first[d] > end[longest] - first[longest] ? d : longest;
        }
      const Survey survey = parameters.geometry.level_set.survey(region, 3.);

      // The oscillations could reach zero in a cell that the true boundary only
      // comes near.
      if (!survey.is_rough_in_space ||
          std::max(survey.min, -survey.max) > 0.25 * (survey.max - survey.min))
        return false;
      if (end[longest] - first[longest] == 1)
        return true;

      Corner lower_end = end;
      Corner upper     = first;
      upper[longest] = lower_end[longest] = (first[longest] + end[longest]) / 2;
      return has_kink_in_cut_cell(parameters, first, lower_end) ||
             has_kink_in_cut_cell(parameters, upper, end);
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
    return k < 2 || degree < 2 || parameters.geometry.subdivisions ||
               has_kink_in_cut_cell(parameters, {}, parameters.mesh.cells) ?
             1 :
             degree;
  }
} // namespace cutwind::input
