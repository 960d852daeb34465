#ifndef CUTWIND_LAWS_ELEMENT_RULES_H
#define CUTWIND_LAWS_ELEMENT_RULES_H

#include <cutwind/base/cache.h>
#include <cutwind/space/space.h>

namespace cutwind
{
  /// The rules on which a conservation law evaluates its flux. They are exact
  /// for the degree 2k + 1 with few points, and the normals of an element add
  /// up to zero, which the geometry's rules may miss a little. Threads may
  /// share it.
  template <int dim>
  class ElementRules
  {
  public:
    explicit ElementRules(const Space<dim> &space)
      : space(space)
    {}

    struct Rules
    {
      Rule<dim>                                        interior;
      std::vector<std::pair<Face<dim>, FaceRule<dim>>> faces;
    };

    const Rules &
    operator()(const ElementId element) const
    {
      return cache.get(element, [&]() { return compute(element); });
    }

  private:
    Rules
    compute(ElementId element) const;

    const Space<dim> &space;
    Cache<Rules>      cache;
  };
} // namespace cutwind

#endif
