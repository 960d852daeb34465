#ifndef CUTWIND_SPACE_PATCHES_REDISTRIBUTION_H
#define CUTWIND_SPACE_PATCHES_REDISTRIBUTION_H

#include <cutwind/space/patches/levels.h>
#include <map>

namespace cutwind
{
  /// The two usual rivals of the domain of dependence, as one linear map that
  /// follows each stage of the plain scheme.
  ///
  /// Each of some neighbourhoods has the polynomial q that fits u best, with
  /// the weight 1 / N_j on element j, which N_j neighbourhoods hold. Then u_j
  /// becomes the mean of its q. That conserves, and keeps polynomials.
  struct Redistribution
  {
    /// Cell merging: the neighbourhoods are the last patches, and do not
    /// overlap. It gives the DG scheme on the merged mesh.
    template <int dim>
    static Redistribution
    merging(const Space<dim> &space, const Levels<dim> &levels);

    /// State redistribution, after Berger and Giuliani: each element has its
    /// own, which grows by the largest neighbour until it has half a cell's
    /// volume.
    template <int dim>
    static Redistribution
    overlapping(const Space<dim> &space);

    /// The elements that it reads.
    std::vector<ElementId>
    columns() const;

    /// For each owned element that it changes, the blocks by the element that
    /// they read.
    std::map<ElementId, std::map<ElementId, Matrix>> rows;
  };
} // namespace cutwind

#endif
