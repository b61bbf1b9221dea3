! A subject for an audit: the turn of three points, in double precision.
!
!   gfortran -o orientation orientation.f90
!   robustconic audit --command ./orientation --predicate orientation

program orientation
  use iso_fortran_env, only: output_unit, real64
  implicit none
  integer :: count, status, i
  real(real64) :: v(6)
  do
    read (*, *, iostat=status) count, (v(i), i = 1, min(count, size(v)))
    if (status /= 0) exit
    write (*, '(es25.16e3)') (v(3) - v(1))*(v(6) - v(2)) - (v(4) - v(2))*(v(5) - v(1))
    flush (output_unit)
  end do
end program
