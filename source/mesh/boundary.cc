#include <cutwind/base/exceptions.h>
#include <cutwind/base/spelling.h>

#include <cutwind/mesh/boundary.h>

namespace cutwind
{
  namespace
  {
    bool
    takes_in(const BoundaryPart               &part,
             const Boundary::Selector         &selector,
             const Coordinates                &point,
             const std::optional<unsigned int> side)
    {
      return part.kind == BoundaryPart::Kind::side ?
               side == part.side :
               selector && selector(point);
    }
  } // namespace

  Boundary::Boundary(
    const BoundaryParameters                            &lists,
    const bool                                           has_computed_flow,
    const std::function<Selector(const BoundaryPart &)> &selector_for)
    : n_inlets(lists.inlets.size())
    , n_outlets(lists.outlets.size())
    , closed_sides(lists.closed_sides)
    , first_fixed(n_inlets + n_outlets + lists.symmetry.size())
  {
    using Kind = BoundaryPart::Kind;

    const auto make_selector = [&](const BoundaryPart &entry) -> Selector {
      if (entry.kind == Kind::where)
        return [condition = entry.condition](const Coordinates &point) {
          return condition.value(point.data()) != 0.;
        };
      return entry.kind == Kind::side ? Selector() : selector_for(entry);
    };
    for (const auto *list :
         {&lists.inlets, &lists.outlets, &lists.symmetry, &lists.fixed_value})
      for (const BoundaryPart &entry : *list)
        {
          named.push_back(entry);
          selectors.push_back(make_selector(entry));
          has_selectors = has_selectors || selectors.back();
        }
    for (const BoundaryPart &entry : lists.forces)
      forces.emplace_back(entry, make_selector(entry));

    const auto add = [&](const Role role, const unsigned int name) {
      for (unsigned int fixed = first_fixed; fixed <= named.size(); ++fixed)
        for (unsigned int within_box = 0; within_box < 2; ++within_box)
          {
            parts.push_back(
              {role,
               name,
               has_computed_flow && role != Role::inlet && role != Role::outlet,
               fixed > first_fixed ? std::optional(fixed - 1) : std::nullopt});
          }
    };
    add(Role::unnamed, 0);
    for (unsigned int name = 0; name < first_fixed; ++name)
      add(name < n_inlets ?
            Role::inlet :
            (name < n_inlets + n_outlets ? Role::outlet : Role::symmetry),
          name);
  }

  void
  Boundary::close_embedded_parts()
  {
    for (std::size_t p = embedded_part; p < parts.size(); p += 2)
      parts[p].is_wall =
        parts[p].role != Role::inlet && parts[p].role != Role::outlet;
  }

  unsigned int
  Boundary::match(const unsigned int                begin,
                  const unsigned int                end,
                  const Coordinates                &point,
                  const std::optional<unsigned int> side) const
  {
    for (unsigned int n = begin; n < end; ++n)
      if (takes_in(named[n], selectors[n], point, side))
        return n - begin + 1;
    return 0;
  }

  unsigned int
  Boundary::part_at(const Coordinates                &point,
                    const std::optional<unsigned int> side) const
  {
    const unsigned int end = named.size();
    return 2 * (match(0, first_fixed, point, side) * (end - first_fixed + 1) +
                match(first_fixed, end, point, side)) +
           (side ? box_part : embedded_part);
  }

  std::vector<unsigned int>
  Boundary::force_parts_at(const Coordinates                &point,
                           const std::optional<unsigned int> side) const
  {
    std::vector<unsigned int> numbers;
    for (unsigned int n = 0; n < forces.size(); ++n)
      if (takes_in(forces[n].first, forces[n].second, point, side))
        numbers.push_back(n);
    return numbers;
  }

  void
  refuse_part(const BoundaryPart      &part,
              const std::string       &condition,
              std::vector<std::string> existing)
  {
    if (constexpr std::size_t most_listed = 20; existing.size() > most_listed)
      {
        existing.resize(most_listed);
        existing.emplace_back("...");
      }
    throw InputError(
      part.origin + ": \"" + printable(part.text) + "\" matches no part of " +
      condition + ". " +
      (existing.empty() ?
         "The domain touches no side of the box, so use \"where EXPRESSION\"" :
         "These exist: " + join(existing, "; ")) +
      ". Study/Kind = geometry shows them.");
  }
} // namespace cutwind
