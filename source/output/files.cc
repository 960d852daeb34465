#include <cutwind/output/files.h>

#include <fcntl.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <charconv>
#include <cstring>
#include <fstream>
#include <stdexcept>

namespace cutwind
{
  Path
  partial(const Path &path)
  {
    return path.string() + ".partial";
  }

  void
  throw_write_error(const Path &path)
  {
    throw std::runtime_error("Cannot write " + path.string() + ": " +
                             std::strerror(errno != 0 ? errno : EIO) + ".");
  }

  void
  write_file(const Path &path, const std::function<void(std::ostream &)> &write)
  {
    errno = 0;
    std::ofstream out(partial(path), std::ios::binary);
    try
      {
        if (out)
          write(out);
        out.close();
        if (!out)
          throw_write_error(path);
      }
    catch (const std::exception &)
      {
        const int       reason = errno;
        std::error_code ignored;
        std::filesystem::remove(partial(path), ignored);
        errno = reason;
        if (!out)
          throw_write_error(path);
        throw;
      }
    std::filesystem::rename(partial(path), path);
  }

  void
  write_file(const Path &path, const std::string &text)
  {
    write_file(path, [&text](std::ostream &out) { out << text; });
  }

  void
  synchronize(const Path &path)
  {
    const int file = open(path.c_str(), O_RDONLY);

    // Some file systems cannot do it for a folder.
    const bool failed = file < 0 || (fsync(file) != 0 && errno != EINVAL);
    const int  reason = errno;
    close(file);
    errno = reason;
    if (failed)
      throw_write_error(path);
  }

  std::string
  exact_text(const double value)
  {
    std::array<char, 32> text;
    return {text.data(), std::to_chars(text.begin(), text.end(), value).ptr};
  }
} // namespace cutwind
