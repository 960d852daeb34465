#include <cutwind/shapes/surface/shared_surface.h>

#include <mutex>
#include <tuple>

namespace cutwind
{
  SharedSurface::SharedSurface(const StlFile            &file,
                               const GeometryParameters &parameters)
    : n_triangles(file.triangles.size())
    , surface(file, parameters.scale, parameters.file, parameters.fluid)
    , landmarks(find_landmarks(surface))
  {}

  std::shared_ptr<const SharedSurface>
  SharedSurface::of(const GeometryParameters &parameters)
  {
    auto                 key = std::tuple(parameters.file,
                          parameters.files,
                          parameters.file_fingerprint,
                          parameters.scale,
                          parameters.fluid.is_inside,
                          parameters.fluid.point);
    static std::mutex    mutex;
    static decltype(key) last_key;
    static std::shared_ptr<const SharedSurface> last;

    // Without a fingerprint, the file may have changed.
    const std::lock_guard lock(mutex);
    if (!last || key != last_key || parameters.file_fingerprint.empty())
      {
        last.reset();
        last = std::make_shared<const SharedSurface>(
          parameters.files.empty() ? read_stl(parameters.file) :
                                     read_stl_parts(parameters.files),
          parameters);
        last_key = std::move(key);
      }
    return last;
  }
} // namespace cutwind
