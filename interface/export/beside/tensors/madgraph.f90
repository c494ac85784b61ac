! Functions that take the place of MadGraph's loop over its color matrix. Written by colorsum export.
!
! Link this file as it is, by adding the line that the export printed to MadGraph's makefile. Then
! replace the loop, and any division by DENOM, as follows. The first argument is the file's flavor
! index, and the first line of each recipe goes among the declarations.
!
! Recipe "plain", for a matrix.f with JAMP(NCOLOR):
!
!       REAL*8 COLOR_SUM
!       MATRIX = COLOR_SUM(0, JAMP)
!
! Recipe "split orders", for a matrix.f with JAMP(NCOLOR,NAMPSO):
!
!       COMPLEX*16 COLOR_INTERFERENCE
!       RES = 0.D0
!       DO M = 1, NAMPSO
!         DO N = 1, NAMPSO
!           RES(SQSOINDEX(M,N)) = RES(SQSOINDEX(M,N))
!      $      + DBLE(COLOR_INTERFERENCE(0, JAMP(1,N), JAMP(1,M)))
!         ENDDO
!       ENDDO
!
! Recipe "madevent", for template_matrix1.f. SQSOINDEX1 has the number of the file.
!
!       COMPLEX*16 COLOR_INTERFERENCE
!       TS(K) = 0.D0
!       DO M = 1, NAMPSO
!         DO N = 1, NAMPSO
!           IF (CHOSEN_SO_CONFIGS(SQSOINDEX1(M,N))) TS(K) = TS(K)
!      $      + DBLE(COLOR_INTERFERENCE(0, JAMP(1,N), JAMP(1,M)))
!         ENDDO
!       ENDDO
!
! There is no module here, so that the file can stand on a link line and leaves no other behind.

! a* G a
function color_sum(flavor, a)
  use, intrinsic :: iso_c_binding
  implicit none
  integer, intent(in) :: flavor
  complex(c_double_complex), intent(in) :: a(*)
  real(c_double) :: color_sum
  complex(c_double_complex), external :: color_interference
  color_sum = real(color_interference(flavor, a, a))
end function

! a* G b. After an error it prints the cause, and stops the program.
function color_interference(flavor, a, b)
  use, intrinsic :: iso_c_binding
  use, intrinsic :: iso_fortran_env, only: error_unit
  implicit none
  integer, intent(in) :: flavor
  complex(c_double_complex), intent(in) :: a(*), b(*)
  complex(c_double_complex) :: color_interference
  type(c_ptr), save :: handle = c_null_ptr
  !$omp threadprivate(handle)
  character(kind=c_char), pointer :: message(:)
  integer(c_int) :: status
  interface
    integer(c_int) function initialize(handle, card) bind(c, name="umami_initialize")
      import
      type(c_ptr), intent(out) :: handle
      character(kind=c_char), intent(in) :: card(*)
    end function
    integer(c_int) function interfere(handle, flavor, count, a, b, value) &
        bind(c, name="colorsum_interference")
      import
      type(c_ptr), value :: handle
      integer(c_int), value :: flavor
      integer(c_size_t), value :: count
      complex(c_double_complex), intent(in) :: a(*), b(*)
      complex(c_double_complex), intent(out) :: value
    end function
    type(c_ptr) function cause(handle) bind(c, name="colorsum_message")
      import
      type(c_ptr), value :: handle
    end function
    integer(c_size_t) function strlen(start) bind(c)
      import
      type(c_ptr), value :: start
    end function
  end interface

  status = 0
  if (.not. c_associated(handle)) status = initialize(handle, c_null_char)
  if (status == 0) status = interfere(handle, flavor, 1_c_size_t, a, b, color_interference)
  if (status == 0) return
  call c_f_pointer(cause(handle), message, [strlen(cause(handle))])
  ! The caller may be within a PRINT, which a second one would wait for.
  write (error_unit, '(*(a))') "colorsum: ", message
  flush (error_unit)
  error stop
end function
