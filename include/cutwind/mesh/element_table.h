#ifndef CUTWIND_MESH_ELEMENT_TABLE_H
#define CUTWIND_MESH_ELEMENT_TABLE_H

#include <cutwind/mesh/geometry.h>

#include <unordered_map>
#include <vector>

namespace cutwind
{
  /// Some numbers for each of some elements. A rank fills in its own, and can
  /// then fetch those near it from their owners. It serves the set-up; a Layout
  /// serves the time steps.
  template <int dim>
  class ElementTable
  {
  public:
    explicit ElementTable(const Geometry<dim> &geometry)
      : geometry(geometry)
    {}

    /// For an owned element, and only before the first fetch().
    std::vector<double> &
    operator[](const ElementId element)
    {
      Assert(geometry.is_owned(element) && reach == 0,
             dealii::ExcInternalError());
      return entries[element];
    }

    /// Null if the element has no entry.
    const std::vector<double> *
    find(const ElementId element) const
    {
      const auto entry = entries.find(element);
      return entry == entries.end() ? nullptr : &entry->second;
    }

    /// Collective. Gets the entries within @p distance bricks of this rank's.
    /// No other thread may read the table meanwhile.
    void
    fetch(unsigned int distance) const;

    /// Appends the owned entries, which must have one length, to a state.
    void
    store(State &state) const;

    /// The inverse of that.
    void
    restore(const State &state);

  private:
    const Geometry<dim>                                       &geometry;
    mutable std::unordered_map<ElementId, std::vector<double>> entries;
    mutable unsigned int                                       reach = 0;
  };
} // namespace cutwind

#endif
