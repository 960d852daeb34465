#ifndef CUTWIND_INPUT_SECTIONS_H
#define CUTWIND_INPUT_SECTIONS_H

#include <cutwind/base/spelling.h>
#include <cutwind/base/text.h>

#include <cutwind/input/declarations.h>
#include <cutwind/input/limits.h>
#include <cutwind/input/reading.h>

/// Every setting is declared once, in source/input/sections/, beside the types
/// and checks that only it has. This header holds what the sections share.
namespace cutwind::input
{
  void
  declare_mesh(Declarations &prm);

  void
  declare_geometry(Declarations &prm);

  void
  declare_boundaries(Declarations &prm);

  void
  declare_flow(Declarations &prm);

  void
  declare_problem(Declarations &prm, const Choices &choices);

  void
  declare_discretization(Declarations &prm, const Choices &choices);

  void
  declare_stabilization(Declarations &prm, const Choices &choices);

  void
  declare_time_stepping(Declarations &prm, const Choices &choices);

  void
  declare_study(Declarations &prm);

  void
  declare_output(Declarations &prm);

  /// Refuses the settings that have no meaning for Problem/Equation.
  void
  check_equation(const Setting      &equation,
                 const Reading      &reading,
                 const Declarations &declared);

  /// Reads Geometry/File ahead of its turn. It is null if there is none.
  const ShapeFile *
  shape_file(Reading &reading);

  /// The shortest edge of an unsplit cell. Refuses a box that is inside out,
  /// or whose cells double precision cannot tell apart.
  double
  shortest_edge(const Reading &reading);

  /// The text of the first @p size numbers of a list, or of all.
  template <typename List>
  std::string
  numbers_text(const List &list, const std::size_t size = -1)
  {
    std::vector<std::string> texts;
    for (std::size_t i = 0; i < std::min(size, list.size()); ++i)
      texts.push_back(to_text(list[i]));
    return join(texts, " ");
  }


  /// One number for all directions, or one for each. The entries past the
  /// dimension are those of @p unused.
  template <typename T>
  Type<std::array<T, 3>>
  for_each_direction(const Type<T> &type, const std::array<T, 3> &unused)
  {
    const auto read = [=](const Setting &list, Reading &reading) {
      const unsigned int dimension = reading.read("Dimension").dimension;
      const auto         items     = std::is_integral_v<T> ?
                                       list.items() :
                                       real_items(list, reading, dimension == 2);
      if (items.size() != 1 && items.size() != dimension)
        list.refuse(
          concatenate("has ",
                      items.size(),
                      " values, but ",
                      reading.mention("Dimension"),
                      ". Give one for all directions, or one for each."));

      std::array<T, 3> result = unused;
      for (unsigned int d = 0; d < dimension; ++d)
        result[d] = reading.item(type, items[d % items.size()]);
      return result;
    };
    return {{}, read, numbers_text<std::array<T, 3>>};
  }
} // namespace cutwind::input

#endif
