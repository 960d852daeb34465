#include <cutwind/quadrature/marching_simplices.h>

#include <cutwind/shapes/sampled/dissection.h>

#include <boost/pending/disjoint_sets.hpp>

#include <algorithm>
#include <numeric>

namespace cutwind
{
  namespace
  {
    /// The vertices of a simplex that lie inside, or those that do not.
    template <int dim>
    using Corners =
      boost::container::static_vector<std::pair<Point<dim>, double>, dim + 1>;

    /// Calls @p visit with the number of each point of a lattice within [lower,
    /// upper), for as long as it returns true.
    template <int dim, typename Visit>
    bool
    all_within(const Index<dim> &lower,
               const Index<dim> &upper,
               const Index<dim> &extents,
               const Visit      &visit)
    {
      for (Index<dim> index = lower;;)
        {
          if (!visit(ravel<dim>(index, extents), index))
            return false;
          unsigned int d = 0;
          for (; d < dim && ++index[d] == upper[d]; ++d)
            index[d] = lower[d];
          if (d == dim)
            return true;
        }
    }
  } // namespace

  template <int dim>
  Dissection<dim>::Dissection(const Sampler<dim> &sampler,
                              const Index<dim>   &cell)
    : values(sampler.values(cell))
  {
    for (unsigned int d = 0; d < dim; ++d)
      {
        axes[d] = sampler.axis(d, cell[d]);
        spanned.push_back(d);
        n_nodes[d] = static_cast<int>(axes[d].nodes.size());
        n_boxes[d] = n_nodes[d] - 1;
      }
    n_cell_nodes = n_nodes;
    AssertDimension(values.size(), lattice_size<dim>(n_nodes));
    label_nodes();
  }

  template <int dim>
  Dissection<dim>
  Dissection<dim>::on_side(const unsigned int side) const
  {
    const unsigned int d = side / 2;
    Dissection         result;
    result.axes = axes;
    std::remove_copy(spanned.begin(),
                     spanned.end(),
                     std::back_inserter(result.spanned),
                     d);
    result.n_nodes = result.n_cell_nodes = n_nodes;
    result.n_boxes                       = n_boxes;
    result.n_nodes[d] = result.n_boxes[d] = 1;
    result.offset[d]                      = side % 2 == 0 ? 0 : n_boxes[d];
    result.axes[d] = {{axes[d].nodes[result.offset[d]]}, {}};

    result.values.resize(lattice_size<dim>(result.n_nodes));
    for (unsigned int node = 0; node < result.values.size(); ++node)
      result.values[node] = values[result.node_in_cell(node)];
    result.label_nodes();
    return result;
  }

  template <int dim>
  unsigned int
  Dissection<dim>::node_in_cell(const unsigned int node) const
  {
    return ravel<dim>(unravel<dim>(node, n_nodes), n_cell_nodes) +
           ravel<dim>(offset, n_cell_nodes);
  }

  template <int dim>
  Point<dim>
  Dissection<dim>::position(const unsigned int node) const
  {
    const Index<dim> index = unravel<dim>(node, n_nodes);
    Point<dim>       point;
    for (unsigned int d = 0; d < dim; ++d)
      point[d] = axes[d].nodes[index[d]];
    return point;
  }

  template <int dim>
  bool
  Dissection<dim>::is_full() const
  {
    return std::all_of(values.begin(), values.end(), [](const double value) {
      return value < 0.;
    });
  }

  template <int dim>
  template <typename Visit>
  void
  Dissection<dim>::for_each_box(const Visit &visit) const
  {
    Index<dim> strides;
    std::exclusive_scan(
      n_nodes.begin(), n_nodes.end(), strides.begin(), 1, std::multiplies<>());
    all_within<dim>(
      {},
      n_boxes,
      n_nodes,
      [&](const std::size_t lowest_node, const Index<dim> &index) {
        Box box{index, {{static_cast<unsigned int>(lowest_node)}}};
        for (unsigned int j = 0; j < spanned.size(); ++j)
          {
            const unsigned int d           = spanned[j];
            const bool         is_reversed = axes[d].is_reversed[index[d]];
            for (unsigned int corner = 0; corner < 1U << j; ++corner)
              {
                box.nodes[corner | 1U << j] =
                  box.nodes[corner] + (is_reversed ? 0 : strides[d]);
                box.nodes[corner] += is_reversed ? strides[d] : 0;
              }
          }
        if (std::any_of(box.nodes.begin(),
                        box.nodes.begin() + n_corners(),
                        [this](const unsigned int node) {
                          return values[node] < 0.;
                        }))
          visit(box);
        return true;
      });
  }

  template <int dim>
  void
  Dissection<dim>::label_nodes()
  {
    // An edge leads from a corner to each one that has all its bits.
    boost::disjoint_sets_with_storage<> sets(values.size());
    for_each_box([&](const Box &box) {
      for (unsigned int from = 0; from < n_corners(); ++from)
        if (values[box.nodes[from]] < 0.)
          {
            for (unsigned int to = from + 1; to < n_corners(); ++to)
              if ((to & from) == from && values[box.nodes[to]] < 0.)
                sets.union_set(box.nodes[from], box.nodes[to]);
            if (from == 0)
              break;
          }
    });

    labels.assign(values.size(), -1);
    for (unsigned int node = 0; node < values.size(); ++node)
      if (values[node] < 0.)
        {
          int &label = labels[sets.find_set(node)];
          if (label < 0)
            {
              label = static_cast<int>(first_nodes.size());
              first_nodes.push_back(node);
            }
          labels[node] = label;
        }
  }

  template <int dim>
  bool
  Dissection<dim>::is_filled(const Box &box) const
  {
    // The far side along axis j starts at corner 2^j, and holds the corners
    // with bit j. If that first one is zero, all must be.
    const auto value = [&](const unsigned int corner) {
      return values[box.nodes[corner]];
    };
    for (unsigned int corner = 0; corner < n_corners(); ++corner)
      {
        if (value(corner) > 0.)
          return false;
        for (unsigned int side = 1; side <= corner && value(corner) < 0.;
             side *= 2)
          if (const bool is_on_side = (corner & side) != 0;
              is_on_side && value(side) == 0.)
            return false;
      }
    return value(0) < 0.;
  }

  template <int dim>
  void
  Dissection<dim>::clip(const Box &box,
                        const bool wants_walls,
                        Parts     &parts) const
  {
    std::array<Point<dim>, 1U << dim> positions;
    for (unsigned int corner = 0; corner < n_corners(); ++corner)
      positions[corner] = position(box.nodes[corner]);

    for_each_simplex<dim>(
      spanned.size(), [&](const auto &order, const auto &path) {
        Corners<dim>   inside;
        Corners<dim>   outside;
        Tensor<1, dim> gradient;
        int            label = -1;
        for (unsigned int step = 0; step <= spanned.size(); ++step)
          {
            const unsigned int corner = path[step];
            const double       value  = values[box.nodes[corner]];
            (value < 0. ? inside : outside)
              .emplace_back(positions[corner], value);
            label = std::max(label, labels[box.nodes[corner]]);
            if (step < spanned.size())
              {
                const unsigned int d    = spanned[order[step]];
                const unsigned int next = path[step + 1];
                gradient[d]             = (values[box.nodes[next]] - value) /
                              (positions[next][d] - positions[corner][d]);
              }
          }
        const auto vertex = [&](const unsigned int i,
                                const unsigned int j) -> Point<dim> {
          const auto &[from, below] = inside[i];
          if (j == 0)
            return from;
          const auto &[to, above] = outside[j - 1];
          return above == 0. ? to :
                               from + below / (below - above) * (to - from);
        };
        if (!inside.empty() && !(wants_walls && outside.empty()))
          add_staircases<dim>(inside.size(),
                              outside.size(),
                              vertex,
                              wants_walls ?
                                std::optional(gradient / gradient.norm()) :
                                std::nullopt,
                              parts[label]);
      });
  }

  template <int dim>
  void
  Dissection<dim>::join(std::vector<int>                  box_labels,
                        const std::optional<unsigned int> side,
                        Parts                            &parts) const
  {
    for (std::size_t first = 0; first < box_labels.size(); ++first)
      if (const int label = box_labels[first]; label >= 0)
        {
          const Index<dim> lower = unravel<dim>(first, n_boxes);
          Index<dim>       upper = lower;
          for (int &i : upper)
            ++i;

          Flat<dim> flat;
          for (unsigned int d = 0; d < dim; ++d)
            flat.vertices[0][d] =
              axes[d].nodes[side == 2 * d + 1 ? upper[d] : lower[d]];
          for (const unsigned int d : spanned)
            if (!side || d != *side / 2)
              {
                // Grow by whole layers.
                Index<dim> layer = lower;
                do
                  layer[d] = upper[d]++;
                while (layer[d] < n_boxes[d] &&
                       all_within<dim>(layer,
                                       upper,
                                       n_boxes,
                                       [&](const std::size_t box,
                                           const Index<dim> &) {
                                         return box_labels[box] == label;
                                       }));
                flat.vertices[++flat.n_edges]  = flat.vertices[0];
                flat.vertices[flat.n_edges][d] = axes[d].nodes[--upper[d]];
              }

          all_within<dim>(lower,
                          upper,
                          n_boxes,
                          [&](const std::size_t box, const Index<dim> &) {
                            box_labels[box] = -1;
                            return true;
                          });
          flat.normal = side ? face_normal<dim>(*side) : Tensor<1, dim>();
          parts[label].push_back(flat);
        }
  }

  template <int dim>
  typename Dissection<dim>::Parts
  Dissection<dim>::regions() const
  {
    Parts            parts(n_parts());
    std::vector<int> filled(lattice_size<dim>(n_boxes), -1);
    for_each_box([&](const Box &box) {
      if (is_filled(box))
        filled[ravel<dim>(box.index, n_boxes)] = labels[box.nodes[0]];
      else
        clip(box, false, parts);
    });
    join(std::move(filled), std::nullopt, parts);
    return parts;
  }

  template <int dim>
  typename Dissection<dim>::Parts
  Dissection<dim>::walls() const
  {
    AssertDimension(spanned.size(), dim);
    Parts                         parts(n_parts());
    std::vector<std::vector<int>> closed(
      2 * dim, std::vector<int>(lattice_size<dim>(n_boxes), -1));
    for_each_box([&](const Box &box) {
      if (!is_filled(box))
        clip(box, true, parts);
      else
        for (unsigned int d = 0; d < dim; ++d)
          if (values[box.nodes[1U << d]] == 0.)
            closed[2 * d + (axes[d].is_reversed[box.index[d]] ? 0 : 1)]
                  [ravel<dim>(box.index, n_boxes)] = labels[box.nodes[0]];
    });
    for (unsigned int side = 0; side < 2 * dim; ++side)
      join(std::move(closed[side]), side, parts);
    return parts;
  }

  template class Dissection<2>;
  template class Dissection<3>;
} // namespace cutwind
