#include <cutwind/geometry/boundary.h>

namespace cutwind
{
  Boundary::Boundary(
    const Parameters &parameters,
    const std::function<Selector(const Parameters::BoundaryPart &)>
      &selector_for)
  {
    const bool is_computed =
      parameters.flow.model != Parameters::FlowModel::given;
    parts = {{Role::unnamed, 0, is_computed},
             {Role::unnamed,
              0,
              is_computed || parameters.geometry.embedded_boundary ==
                               Parameters::EmbeddedBoundary::wall}};

    using Kind     = Parameters::BoundaryPart::Kind;
    const auto add = [&](const std::vector<Parameters::BoundaryPart> &list,
                         const Role                                   role) {
      for (const Parameters::BoundaryPart &entry : list)
        {
          parts.insert(parts.end(),
                       2,
                       {role, static_cast<unsigned int>(named.size()), false});
          named.push_back(entry);
          Selector &selector = selectors.emplace_back();
          if (entry.kind == Kind::where)
            selector = [condition = entry.condition](const Coordinates &point) {
              return condition.value(point.data()) != 0.;
            };
          else if (entry.kind != Kind::side)
            selector = selector_for(entry);
          has_selectors = has_selectors || selector;
        }
    };
    add(parameters.boundaries.inlets, Role::inlet);
    add(parameters.boundaries.outlets, Role::outlet);
  }

  unsigned int
  Boundary::part_at(const Coordinates                &point,
                    const std::optional<unsigned int> side) const
  {
    const unsigned int unnamed = side ? box_part : embedded_part;
    for (unsigned int n = 0; n < named.size(); ++n)
      if (named[n].kind == Parameters::BoundaryPart::Kind::side ?
            side == named[n].side :
            selectors[n] && selectors[n](point))
        return 2 * (n + 1) + unnamed;
    return unnamed;
  }
} // namespace cutwind
