#include <cutwind/input/parameters/equation.h>

namespace cutwind
{
  namespace
  {
    std::vector<std::string>
    component_names(const std::vector<Unknown> &unknowns,
                    const char *Unknown::*name,
                    const unsigned int    dimension)
    {
      std::vector<std::string> names;
      for (const Unknown &unknown : unknowns)
        if (unknown.kind != Unknown::vector)
          names.emplace_back(unknown.*name);
        else
          for (unsigned int d = 0; d < dimension; ++d)
            names.push_back(std::string(unknown.*name) + '_' + "xyz"[d]);
      return names;
    }
  } // namespace

  std::vector<std::string>
  EquationKind::field_names(const unsigned int dimension) const
  {
    return component_names(unknowns, &Unknown::name, dimension);
  }

  std::vector<std::string>
  EquationKind::conserved_names(const unsigned int dimension) const
  {
    return component_names(unknowns, &Unknown::conserved_name, dimension);
  }

  std::vector<Unknown>
  EquationKind::components(const unsigned int dimension) const
  {
    std::vector<Unknown> result;
    for (const Unknown &unknown : unknowns)
      result.insert(result.end(),
                    unknown.kind == Unknown::vector ? dimension : 1,
                    unknown);
    return result;
  }
} // namespace cutwind
