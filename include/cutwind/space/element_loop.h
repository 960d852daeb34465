#ifndef CUTWIND_SPACE_ELEMENT_LOOP_H
#define CUTWIND_SPACE_ELEMENT_LOOP_H

#include <cutwind/space/copy_data.h>
#include <cutwind/space/space.h>

#include <functional>
#include <vector>

namespace cutwind
{
  /// A weak form's three workers, bound to one element. A face is given by its
  /// place in Geometry::faces. Interior faces are visited from both sides.
  struct Workers
  {
    std::function<void(CopyData &)>                    cell;
    std::function<void(unsigned int face, CopyData &)> face;
    std::function<void(unsigned int face, CopyData &)> boundary;
  };

  /// Runs MeshWorker::mesh_loop over @p elements, which are in rising order and
  /// may belong to any rank. @p bind and the workers run on all threads, and
  /// the @p copier on one at a time, in an order that does not depend on their
  /// number.
  ///
  /// The loop moves up the last axis in slabs. Before each, @p start_slab is
  /// told the index along that axis below which all cells are done.
  template <int dim>
  void
  loop_over_elements(const Space<dim>                            &space,
                     const std::vector<ElementId>                &elements,
                     const std::function<Workers(ElementId)>     &bind,
                     const std::function<void(const CopyData &)> &copier,
                     const std::function<void(int)> &start_slab = {});
} // namespace cutwind

#endif
