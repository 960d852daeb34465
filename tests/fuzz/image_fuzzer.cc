// Gives the same bytes to the readers of BMP, MetaImage, NRRD and raw files.
// See ./run.

#include <cutwind/base/exceptions.h>

#include <cutwind/formats/image.h>

#include <algorithm>

#include "../unit/formats/scratch_folder.h"

extern "C" int
LLVMFuzzerTestOneInput(const std::uint8_t *data, const std::size_t size)
{
  using namespace cutwind;
  static const input_tests::ScratchFolder folder;

  // No header may name a file outside the folder.
  std::string bytes(data, data + size);
  std::replace(bytes.begin(), bytes.end(), '/', '_');

  const bool is_bitmap = bytes.rfind("BM", 0) == 0;
  for (const std::string name :
       {is_bitmap ? "a.bmp" : "a.mha", "a.nrrd", "a.raw"})
    try
      {
        const auto image =
          Image::open(folder.write(name, bytes),
                      name == "a.raw" ? std::optional(Image::Size{{4, 3, 2}}) :
                                        std::nullopt);
        if (std::uint64_t{image->size[0]} * image->size[1] < 100000)
          for (const unsigned int z : {image->size[2] - 1, 0U})
            image->read(z, image->whole());
      }
    catch (const InputError &)
      {
        continue;
      }
  return 0;
}
