! The color sum of some amplitudes, for each file of tensors.
!
! gfortran colorsum.f90 example.f90 -L. -lcolorsum -Wl,-rpath,'$ORIGIN' -o example
program example
  use colorsum
  implicit none
  type(c_ptr) :: handle
  complex(c_double_complex), allocatable :: amplitudes(:)
  real(c_double) :: sums(1)
  integer(c_int) :: flavor, tensors, k

  call check(umami_initialize(handle, ""))
  do flavor = 0, colorsum_flavor_count() - 1
    call check(colorsum_tensor_count(flavor, tensors))
    allocate (amplitudes(tensors))
    amplitudes(:) = [(cmplx(1d0/k, mod(k, 3), c_double_complex), k=1, tensors)]
    call check(colorsum_color_sum(handle, flavor, 1_c_size_t, amplitudes, sums))
    print '(a, i0, a, es22.14e3)', "flavor ", flavor, ":", sums(1)
    deallocate (amplitudes)
  end do
  call check(umami_free(handle))

contains

  subroutine check(status)
    integer(c_int), intent(in) :: status
    if (status == UMAMI_SUCCESS) return
    print '(a)', colorsum_message(handle)
    error stop
  end subroutine
end program
