#ifndef CUTWIND_BASE_DIMENSIONS_H
#define CUTWIND_BASE_DIMENSIONS_H

#include <cutwind/base/exceptions.h>

#include <type_traits>

/// These two compile a template for one, two and three dimensions.
#define CUTWIND_INSTANTIATE(kind_and_name) \
  template kind_and_name<1>;               \
  template kind_and_name<2>;               \
  template kind_and_name<3>
#define CUTWIND_INSTANTIATE_FUNCTION(name) \
  template decltype(name<1>) name<1>;      \
  template decltype(name<2>) name<2>;      \
  template decltype(name<3>) name<3>

namespace cutwind
{
  /// Calls @p work with the dimension as a constant, such as a template takes.
  template <typename Work>
  auto
  in_dimension(const unsigned int dimension, const Work &work)
  {
    if (dimension == 1)
      return work(std::integral_constant<int, 1>());
    if (dimension == 2)
      return work(std::integral_constant<int, 2>());
    if (dimension == 3)
      return work(std::integral_constant<int, 3>());
    throw InputError("Dimension must be 1, 2 or 3.");
  }
} // namespace cutwind

#endif
