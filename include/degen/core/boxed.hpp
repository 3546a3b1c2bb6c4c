#pragma once

#include <utility>

#include "degen/core/build.hpp"

namespace degen::detail {

/// A value whose type need be known only where it is made. It copies and moves as that value does, and stays at one
/// address while it keeps its type. `Base` is that type, which may be incomplete, or an interface of it.
template <class Base>
class Boxed {
 public:
  template <class Value, class... Arguments>
  static Boxed make(const Arguments&... arguments) {
    static constexpr Operations operations{
        [](const Base& from) -> Base* { return new Value(static_cast<const Value&>(from)); },
        [](Base& from) -> Base* { return new Value(std::move(static_cast<Value&>(from))); },
        [](Base& to, Base& from) { static_cast<Value&>(to) = std::move(static_cast<Value&>(from)); },
        [](Base* value) { delete static_cast<Value*>(value); }};
    return Boxed(new Value(arguments...), operations);
  }

  Boxed(const Boxed& other) : Boxed(other.operations_->copy(*other), *other.operations_) {}
  // NOLINTNEXTLINE(performance-noexcept-move-constructor): it allocates, so that the other box stays usable.
  Boxed(Boxed&& other) : Boxed(other.operations_->move(*other), *other.operations_) {}
  ~Boxed() { operations_->destroy(value_); }

  Boxed& operator=(const Boxed& other) {
    if (this != &other) *this = Boxed(other);
    return *this;
  }

  Boxed& operator=(Boxed&& other) noexcept {
    if (operations_ != other.operations_) {
      std::swap(value_, other.value_);
      std::swap(operations_, other.operations_);
    } else if (this != &other) {
      operations_->assign(*value_, *other);
    }
    return *this;
  }

  Base& operator*() { return *value_; }
  const Base& operator*() const { return *value_; }
  Base* operator->() { return value_; }
  const Base* operator->() const { return value_; }

 private:
  struct Operations {
    Base* (*copy)(const Base&);
    Base* (*move)(Base&);
    void (*assign)(Base&, Base&);
    void (*destroy)(Base*);
  };

  Boxed(Base* value, const Operations& operations) : value_(value), operations_(&operations) {}

  Base* value_;
  const Operations* operations_;
};

}  // namespace degen::detail
