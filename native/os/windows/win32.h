// What the files of this folder share. No other file sees <windows.h> and its macros.
#pragma once

#define WIN32_LEAN_AND_MEAN
#ifndef NOMINMAX
#define NOMINMAX
#endif
#include <windows.h>

#include <string>

namespace spillway::os {

// Others may read, write, rename and delete what we have open, as on POSIX.
inline constexpr DWORD kShareAll = FILE_SHARE_READ | FILE_SHARE_WRITE | FILE_SHARE_DELETE;

// INVALID_HANDLE_VALUE is -1 as a descriptor.
inline HANDLE handleOf(int descriptor) { return LongToHandle(descriptor); }

// Sets errno from GetLastError(), and returns -1.
int failWithLastError();

// Makes a UTF-8 path absolute and lifts its limit of 260 characters.
std::wstring widePath(const std::string& path);
std::string toUtf8(std::wstring_view text);

// CreateFileW. Returns a descriptor, or -1 with errno set.
int openPath(const std::string& path, DWORD access, DWORD creation, DWORD flags = 0,
             SECURITY_ATTRIBUTES* security = nullptr);

// Where the call of VirtualAlloc or MapViewOfFile that covers `address` began.
void* allocationOf(void* address);

}  // namespace spillway::os
