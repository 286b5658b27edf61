;;;; Slate: a small computer algebra system.
;;;;
;;;; Slate reads formulas in ordinary infix notation and works on them with
;;;; exact rational arithmetic. It can simplify, expand, factor, differentiate,
;;;; integrate, find power series, solve equations and invert matrices.
;;;;
;;;;   sbcl --script sample.lisp                     read lines from the input
;;;;   sbcl --script sample.lisp 'factor(x^6 - 1)'   evaluate each argument
;;;;   sbcl --script sample.lisp --check             run the self-checks
;;;;
;;;; Variables stand for real numbers in general position: x/x becomes 1 with
;;;; no remark about zero. When a problem is beyond its methods, Slate signals
;;;; an error rather than return part of an answer.

(defpackage :slate
  (:use :common-lisp)
  (:export #:algebra-error #:calculate #:main #:repl #:run-checks #:show))

(in-package :slate)

;;; Errors and small utilities

(define-condition algebra-error (simple-error) ()
  (:documentation "The input is malformed, undefined or too hard for us."))

(defun fail (control &rest arguments)
  (error 'algebra-error :format-control control :format-arguments arguments))

(defmacro attempt (&body body)
  "Return the value of BODY, or NIL if it signals an ALGEBRA-ERROR."
  `(handler-case (progn ,@body)
     (algebra-error () nil)))

(defmacro when-let ((name form) &body body)
  `(let ((,name ,form))
     (when ,name ,@body)))

(defun partition (predicate items)
  "Return the ITEMS that satisfy PREDICATE and, as a second value, the rest."
  (loop for item in items
        if (funcall predicate item) collect item into accepted
        else collect item into rejected
        finally (return (values accepted rejected))))

(defun without (item items)
  (remove item items :test #'equal :count 1))

;;; Integers

(defun factorial (n)
  (let ((result 1))
    (loop for k from 2 to n do (setf result (* result k)))
    result))

(defparameter *trial-limit* 1000000
  "The largest divisor that trial division will try.")

(defun prime-factors (n)
  "Factor the positive integer N into a list of (PRIME . EXPONENT).
The second value is false if the last entry might still be composite."
  (let ((factors '())
        (divisor 2))
    (loop while (and (<= (* divisor divisor) n) (<= divisor *trial-limit*))
          do (let ((exponent 0))
               (loop while (zerop (mod n divisor))
                     do (setf n (/ n divisor))
                        (incf exponent))
               (when (plusp exponent)
                 (push (cons divisor exponent) factors)))
             (incf divisor (if (= divisor 2) 1 2)))
    (when (> n 1)
      (push (cons n 1) factors))
    (values (nreverse factors) (> (* divisor divisor) n))))

(defun divisors (n)
  "All positive divisors of the nonzero integer N, in increasing order."
  (multiple-value-bind (factors complete) (prime-factors (abs n))
    (unless complete
      (fail "~D is too large to factor" n))
    (let ((found (list 1)))
      (loop for (prime . exponent) in factors
            do (setf found (loop for k from 0 to exponent
                                 nconc (loop for d in found
                                             collect (* d (expt prime k))))))
      (sort found #'<))))

(defun signed-divisors (n)
  (loop for d in (divisors n) collect d collect (- d)))

;;; Expressions
;;;
;;; An expression is a rational number, a string that names a variable, or a
;;; list headed by one of these keywords:
;;;
;;;   (:sum term ...)          (:call name argument ...)
;;;   (:product factor ...)    (:list item ...)
;;;   (:power base exponent)   (:equation left right)
;;;
;;; There is no subtraction or division: a - b is a + (-1)*b, and a/b is
;;; a*b^(-1). The constructors further down keep operands flattened, merged
;;; and sorted, so that EQUAL is a useful first test of equality.

(defun kind (expression)
  (etypecase expression
    (rational :number)
    (string :variable)
    (cons (first expression))))

(defun sum-p (expression) (eq (kind expression) :sum))
(defun product-p (expression) (eq (kind expression) :product))
(defun power-p (expression) (eq (kind expression) :power))
(defun call-p (expression) (eq (kind expression) :call))
(defun list-p (expression) (eq (kind expression) :list))
(defun equation-p (expression) (eq (kind expression) :equation))

(defun call-name (call) (second call))
(defun call-argument (call) (third call))

(defun call-to-p (name expression)
  (and (call-p expression) (string= name (call-name expression))))

(defun operands (expression)
  (case (kind expression)
    ((:number :variable) '())
    (:call (cddr expression))
    (t (rest expression))))

(defun terms (expression)
  "View EXPRESSION as a sum and list its terms."
  (if (sum-p expression) (rest expression) (list expression)))

(defun factors (expression)
  "View EXPRESSION as a product and list its factors."
  (if (product-p expression) (rest expression) (list expression)))

(defun base (expression)
  (if (power-p expression) (second expression) expression))

(defun exponent (expression)
  (if (power-p expression) (third expression) 1))

(defun join (operator items identity)
  "Combine ITEMS, which are already in order, without simplifying them."
  (cond ((null items) identity)
        ((null (rest items)) (first items))
        (t (cons operator items))))

(defun split-coefficient (term)
  "Return the numeric coefficient of TERM and the part that it multiplies."
  (let ((factors (factors term)))
    (if (rationalp (first factors))
        (values (first factors) (join :product (rest factors) 1))
        (values 1 term))))

(defun looks-negative-p (expression)
  (minusp (split-coefficient expression)))

(defparameter *constants*
  `(("pi" . ,(coerce pi 'double-float)) ("e" . ,(exp 1d0)))
  "Names that stand for fixed numbers, with their approximate values.")

(defun constant-name-p (name)
  (assoc name *constants* :test #'equal))

(defun free-of-p (expression part)
  "True if PART occurs nowhere in EXPRESSION."
  (and (not (equal expression part))
       (every (lambda (operand) (free-of-p operand part))
              (operands expression))))

(defun subexpressions (expression)
  "List the distinct parts of EXPRESSION, itself included."
  (let ((seen '()))
    (labels ((visit (part)
               (pushnew part seen :test #'equal)
               (mapc #'visit (operands part))))
      (visit expression))
    (nreverse seen)))

(defun variables (expression)
  (sort (remove-if #'constant-name-p
                   (remove-if-not #'stringp (subexpressions expression)))
        #'string<))

(defun main-variable (expression)
  "The variable to work in when the user has not named one."
  (let ((names (variables expression)))
    (when (rest names)
      (fail "expected one variable, but found ~{~A~^, ~}" names))
    (or (first names) "x")))

;;; Canonical order

(defun kind-rank (expression)
  (position (kind expression)
            '(:number :variable :call :sum :product :power :list :equation)))

(defun compare-names (a b)
  (cond ((string< a b) -1)
        ((string> a b) 1)
        (t 0)))

(defun compare-lists (as bs)
  (loop for a in as
        for b in bs
        for order = (compare a b)
        unless (zerop order) return order
        finally (return (signum (- (length as) (length bs))))))

(defun compare (a b)
  "A total order on expressions: return -1, 0 or 1."
  (cond ((not (eq (kind a) (kind b)))
         (signum (- (kind-rank a) (kind-rank b))))
        ((rationalp a) (signum (- a b)))
        ((stringp a) (compare-names a b))
        ((and (call-p a) (string/= (call-name a) (call-name b)))
         (compare-names (call-name a) (call-name b)))
        (t (compare-lists (operands a) (operands b)))))

(defun factor-before-p (a b)
  "Numbers lead a product; other factors are sorted by their bases."
  (cond ((rationalp b) nil)
        ((rationalp a) t)
        (t (minusp (compare (base a) (base b))))))

(defun term-before-p (a b)
  "Order the terms of a sum as a textbook would, highest powers first."
  (flet ((symbolic-factors (term)
           (remove-if #'rationalp (factors term))))
    (do ((as (symbolic-factors a) (rest as))
         (bs (symbolic-factors b) (rest bs)))
        ((or (null as) (null bs)) (not (null as)))
      (let ((by-base (compare (base (first as)) (base (first bs))))
            (by-power (compare (exponent (first as)) (exponent (first bs)))))
        (cond ((/= by-base 0) (return (minusp by-base)))
              ((/= by-power 0) (return (plusp by-power))))))))

;;; Simplifying constructors

(defun check-scalar (expression)
  (when (or (list-p expression) (equation-p expression))
    (fail "cannot do arithmetic on ~A" (show expression)))
  expression)

(defun add-all (expressions)
  "Add EXPRESSIONS, merging terms that differ only in their coefficients."
  (let ((totals (make-hash-table :test #'equal)))
    (dolist (expression expressions)
      (dolist (term (terms (check-scalar expression)))
        (multiple-value-bind (coefficient body) (split-coefficient term)
          (incf (gethash body totals 0) coefficient))))
    (let ((merged (loop for body being the hash-keys of totals
                          using (hash-value coefficient)
                        unless (zerop coefficient)
                          collect (scale coefficient body))))
      (join :sum (sort merged #'term-before-p) 0))))

(defun scale (number body)
  "Multiply BODY, which has no coefficient of its own, by NUMBER."
  (cond ((eql body 1) number)
        ((= number 1) body)
        ((sum-p body)
         (add-all (loop for term in (terms body) collect (mul number term))))
        (t (list* :product number (factors body)))))

(defun mul-all (expressions)
  "Multiply EXPRESSIONS, adding the exponents of equal bases."
  (let ((coefficient 1)
        (groups '()))
    (dolist (expression expressions)
      (dolist (factor (factors (check-scalar expression)))
        (if (rationalp factor)
            (setf coefficient (* coefficient factor))
            (let ((group (assoc (base factor) groups :test #'equal)))
              (if group
                  (push factor (rest group))
                  (push (list (base factor) factor) groups))))))
    (cond ((zerop coefficient) 0)
          ;; Merging can yield numbers or new products, so go round again.
          ((some #'cddr groups)
           (mul-all
            (cons coefficient
                  (loop for (base . members) in groups
                        collect (pow base
                                     (add-all (mapcar #'exponent members)))))))
          (t (let ((sorted (sort (mapcar #'second groups) #'factor-before-p)))
               (scale coefficient (join :product sorted 1)))))))

(defun add (&rest expressions) (add-all expressions))
(defun mul (&rest expressions) (mul-all expressions))
(defun neg (a) (mul -1 a))
(defun sub (a b) (add a (neg b)))
(defun div (a b) (mul a (pow b -1)))
(defun square (a) (pow a 2))
(defun square-root (a) (pow a 1/2))

(defun surd (number power)
  "Raise a positive rational to a fractional POWER, prime by prime.
Whole powers move outside the radical, so the root of 12 is 2*sqrt(3)."
  (let ((outside 1)
        (inside '()))
    (flet ((collect (integer sign)
             (loop for (prime . count) in (prime-factors integer)
                   do (multiple-value-bind (whole fraction)
                          (floor (* sign count power))
                        (setf outside (* outside (expt prime whole)))
                        (unless (zerop fraction)
                          (push (list :power prime fraction) inside))))))
      (collect (numerator number) 1)
      (collect (denominator number) -1))
    (scale outside (join :product (sort inside #'factor-before-p) 1))))

(defun numeric-power (number power)
  (cond ((zerop number)
         (if (plusp power) 0 (fail "division by zero")))
        ((> (abs power) 100000)
         (fail "the exponent ~A is too large" power))
        ((integerp power) (expt number power))
        ((plusp number) (surd number power))
        ((oddp (denominator power))
         (mul (expt -1 (numerator power)) (surd (- number) power)))
        (t (fail "an even root of ~A is not real" number))))

(defun positive-p (expression)
  "True if the form of EXPRESSION proves it greater than zero."
  (case (kind expression)
    (:number (plusp expression))
    (:variable (constant-name-p expression))
    (:power (positive-p (base expression)))
    ((:sum :product) (every #'positive-p (operands expression)))))

(defun pow (base power)
  "Raise BASE to POWER, using only rules that hold for every real base."
  (check-scalar base)
  (check-scalar power)
  (cond ((or (eql power 0) (eql base 1)) 1)
        ((eql power 1) base)
        ((and (rationalp base) (rationalp power))
         (numeric-power base power))
        ((and (equal base "e") (call-to-p "log" power))
         (call-argument power))
        ((and (power-p base) (or (integerp power) (positive-p base)))
         (pow (base base) (mul (exponent base) power)))
        ((and (product-p base) (or (integerp power) (positive-p base)))
         (mul-all (loop for factor in (factors base)
                        collect (pow factor power))))
        ((and (eql power 1/2) (eql (exponent base) 2))
         (call "abs" (base base)))
        (t (list :power base power))))

(defun rebuild (expression operands)
  "Make an expression of the same kind as EXPRESSION from new OPERANDS."
  (ecase (kind expression)
    ((:number :variable) expression)
    (:sum (add-all operands))
    (:product (mul-all operands))
    (:power (pow (first operands) (second operands)))
    (:call (apply #'call (call-name expression) operands))
    ((:list :equation) (cons (kind expression) operands))))

(defun map-operands (function expression)
  (rebuild expression (mapcar function (operands expression))))

(defun replace-part (expression old new)
  "Put NEW wherever OLD occurs in EXPRESSION, and simplify the result."
  (if (equal expression old)
      new
      (map-operands (lambda (operand) (replace-part operand old new))
                    expression)))

;;; Elementary functions

(defstruct (elementary (:conc-name function-))
  numeric      ; computes a floating-point value
  parity       ; :odd, :even or NIL
  exact        ; gives a closed form at special arguments, else NIL
  derivative   ; maps u to f'(u)
  integral)    ; maps u to an antiderivative of f at u

(defvar *functions* (make-hash-table :test #'equal))

(defmacro define-function (name (argument)
                           &key numeric parity exact derivative integral)
  "Teach Slate a function of one ARGUMENT, which the rules may refer to."
  (flet ((rule (form)
           `(lambda (,argument)
              (declare (ignorable ,argument))
              ,form)))
    `(setf (gethash ,name *functions*)
           (make-elementary :numeric ,numeric
                            :parity ,parity
                            :exact ,(rule exact)
                            :derivative ,(rule derivative)
                            :integral ,(rule integral)))))

(defun find-function (name)
  (or (gethash name *functions*)
      (fail "there is no function called ~A" name)))

(defun call (name &rest arguments)
  "Apply the elementary function NAME, simplifying where we can."
  (let ((function (find-function name))
        (argument (first arguments)))
    (unless (= (length arguments) 1)
      (fail "~A takes one argument" name))
    (check-scalar argument)
    (cond ((and (function-parity function) (looks-negative-p argument))
           (let ((mirrored (call name (neg argument))))
             (if (eq (function-parity function) :odd)
                 (neg mirrored)
                 mirrored)))
          ((funcall (function-exact function) argument))
          (t (list :call name argument)))))

(defun half-turns (angle)
  "If ANGLE is a rational multiple of pi, return the multiplier."
  (let ((ratio (div angle "pi")))
    (and (rationalp ratio) ratio)))

(defun exact-sine (turns)
  "The sine of TURNS times pi, if it is one of the familiar values."
  (let ((turns (mod turns 2)))
    (cond ((>= turns 1)
           (when-let (value (exact-sine (- turns 1)))
             (neg value)))
          ((> turns 1/2) (exact-sine (- 1 turns)))
          (t (case turns
               (0 0)
               (1/6 1/2)
               (1/4 (square-root 1/2))
               (1/3 (square-root 3/4))
               (1/2 1))))))

(defun exact-angle (name value)
  "Find a familiar acute angle at which the function NAME takes VALUE."
  (loop for turns in '(0 1/6 1/4 1/3 1/2)
        for angle = (mul turns "pi")
        when (equal value (attempt (call name angle)))
          return angle))

(define-function "sin" (u)
  :numeric #'sin
  :parity :odd
  :exact (if (call-to-p "asin" u)
             (call-argument u)
             (when-let (turns (half-turns u))
               (exact-sine turns)))
  :derivative (call "cos" u)
  :integral (neg (call "cos" u)))

(define-function "cos" (u)
  :numeric #'cos
  :parity :even
  :exact (when-let (turns (half-turns u))
           (exact-sine (+ turns 1/2)))
  :derivative (neg (call "sin" u))
  :integral (call "sin" u))

(define-function "tan" (u)
  :numeric #'tan
  :parity :odd
  :exact (when-let (turns (half-turns u))
           (when-let (sine (exact-sine turns))
             (div sine (exact-sine (+ turns 1/2)))))
  :derivative (add 1 (square (call "tan" u)))
  :integral (neg (log-abs (call "cos" u))))

(define-function "asin" (u)
  :numeric #'asin
  :parity :odd
  :exact (exact-angle "sin" u)
  :derivative (pow (sub 1 (square u)) -1/2)
  :integral (add (mul u (call "asin" u)) (square-root (sub 1 (square u)))))

(define-function "atan" (u)
  :numeric #'atan
  :parity :odd
  :exact (exact-angle "tan" u)
  :derivative (div 1 (add 1 (square u)))
  :integral (sub (mul u (call "atan" u))
                 (div (call "log" (add 1 (square u))) 2)))

(define-function "log" (u)
  :numeric #'log
  :exact (cond ((eql u 1) 0)
               ((and (rationalp u) (<= u 0))
                (fail "the logarithm of ~A is not real" u))
               ((equal (base u) "e") (exponent u)))
  :derivative (div 1 u)
  :integral (sub (mul u (call "log" u)) u))

(define-function "abs" (u)
  :numeric #'abs
  :parity :even
  :exact (and (or (eql u 0) (positive-p u) (call-to-p "abs" u)) u)
  :derivative (div u (call "abs" u))
  :integral (mul 1/2 u (call "abs" u)))

(defun log-abs (expression)
  (call "log" (call "abs" expression)))

;;; Reading formulas

(defstruct (token (:constructor make-token (type value column)))
  type value column)

(defun name-char-p (char)
  (or (alphanumericp char) (char= char #\_)))

(defun scan-number (text start)
  "Read a decimal at START. Return its exact value and where it ends."
  (flet ((digits-end (from)
           (or (position-if-not #'digit-char-p text :start from)
               (length text))))
    (let* ((point (digits-end start))
           (whole (parse-integer text :start start :end point)))
      (if (and (< (1+ point) (length text))
               (char= (char text point) #\.)
               (digit-char-p (char text (1+ point))))
          (let ((end (digits-end (1+ point))))
            (values (+ whole (/ (parse-integer text :start (1+ point) :end end)
                                (expt 10 (- end point 1))))
                    end))
          (values whole point)))))

(defun tokenize (text)
  "Split TEXT into tokens. A # starts a comment."
  (let ((tokens '())
        (index 0))
    (flet ((emit (type value end)
             (push (make-token type value (1+ index)) tokens)
             (setf index end)))
      (loop while (< index (length text))
            do (let ((char (char text index)))
                 (cond ((member char '(#\Space #\Tab #\Return #\Newline))
                        (incf index))
                       ((char= char #\#) (return))
                       ((digit-char-p char)
                        (multiple-value-call #'emit
                          :number (scan-number text index)))
                       ((alpha-char-p char)
                        (let ((end (or (position-if-not #'name-char-p text
                                                        :start index)
                                       (length text))))
                          (emit :name (subseq text index end) end)))
                       ((find char "+-*/^()[],=!:")
                        (emit char nil (1+ index)))
                       (t (fail "unexpected ~A at column ~D"
                                char (1+ index))))))
      (emit :end nil index))
    (nreverse tokens)))

(defvar *tokens* '()
  "The tokens that the parser has yet to consume.")

(defun next-type ()
  (token-type (first *tokens*)))

(defun accept (type)
  "Consume and return the next token if it is of the given TYPE."
  (when (eql (next-type) type)
    (pop *tokens*)))

(defun syntax-error (wanted)
  (fail "expected ~A at column ~D" wanted (token-column (first *tokens*))))

(defun expect (type)
  (or (accept type) (syntax-error type)))

;;; The parser descends through the levels of precedence, loosest first. It
;;; builds raw trees and leaves all simplification to EVALUATE.

(defun parse-equation ()
  (let ((left (parse-sum)))
    (if (accept #\=)
        (list :equation left (parse-sum))
        left)))

(defun parse-sum ()
  (let ((terms (list (parse-product))))
    (loop (cond ((accept #\+) (push (parse-product) terms))
                ((accept #\-) (push (list :product -1 (parse-product)) terms))
                (t (return (join :sum (nreverse terms) 0)))))))

(defun parse-product ()
  "Parse factors joined by * or /, or just set side by side as in 2x."
  (let ((factors (list (parse-signed))))
    (loop (cond ((accept #\*) (push (parse-signed) factors))
                ((accept #\/) (push (list :power (parse-signed) -1) factors))
                ((member (next-type) '(:name #\())
                 (push (parse-power) factors))
                (t (return (join :product (nreverse factors) 1)))))))

(defun parse-signed ()
  (cond ((accept #\-) (list :product -1 (parse-signed)))
        ((accept #\+) (parse-signed))
        (t (parse-power))))

(defun parse-power ()
  "Powers group to the right and bind more tightly than a leading minus."
  (let ((base (parse-primary)))
    (loop while (accept #\!)
          do (setf base (list :call "factorial" base)))
    (if (accept #\^)
        (list :power base (parse-signed))
        base)))

(defun parse-items (closer)
  (unless (accept closer)
    (loop collect (parse-equation)
          while (accept #\,)
          finally (expect closer))))

(defun parse-primary ()
  (case (next-type)
    (:number (token-value (pop *tokens*)))
    (:name (let ((name (token-value (pop *tokens*))))
             (if (accept #\()
                 (list* :call name (parse-items #\)))
                 name)))
    (#\( (pop *tokens*)
     (prog1 (parse-equation) (expect #\))))
    (#\[ (pop *tokens*)
     (cons :list (parse-items #\])))
    (t (syntax-error "a number, a name or a bracket"))))

(defun parse (text)
  "Parse one line. If it has the form NAME: FORMULA, also return the name."
  (let ((*tokens* (tokenize text))
        (target nil))
    (when (and (eq (next-type) :name)
               (eql (token-type (second *tokens*)) #\:))
      (setf target (token-value (pop *tokens*)))
      (expect #\:))
    (let ((tree (parse-equation)))
      (unless (accept :end)
        (syntax-error "an operator"))
      (values tree target))))

;;; Printing formulas

(defun split-fraction (term)
  "Return the factors of TERM that belong above the bar, and those below."
  (let ((above '())
        (below '()))
    (dolist (factor (factors term))
      (cond ((rationalp factor)
             (unless (= (numerator factor) 1)
               (push (numerator factor) above))
             (unless (integerp factor)
               (push (denominator factor) below)))
            ((looks-negative-p (exponent factor))
             (push (pow (base factor) (neg (exponent factor))) below))
            (t (push factor above))))
    (values (nreverse above) (nreverse below))))

(defun flip-sign (term)
  "Negate TERM without multiplying out a sum that FACTOR has left whole."
  (multiple-value-bind (coefficient body) (split-coefficient term)
    (cond ((eql body 1) (- coefficient))
          ((= coefficient -1) body)
          (t (list* :product (- coefficient) (factors body))))))

(defun precedence (expression)
  "How tightly the printed form of EXPRESSION holds together."
  (ecase (kind expression)
    (:equation 0)
    (:sum 1)
    (:product 2)
    (:number (if (typep expression '(integer 0)) 4 2))
    (:power (cond ((looks-negative-p (exponent expression)) 2)
                  ((eql (exponent expression) 1/2) 4)
                  (t 3)))
    ((:variable :call :list) 4)))

(defun show-within (level expression)
  (if (< (precedence expression) level)
      (format nil "(~A)" (show expression))
      (show expression)))

(defun show-sum (sum printer)
  "Join the terms of SUM with signs, using PRINTER for each of them."
  (with-output-to-string (out)
    (write-string (funcall printer (first (terms sum))) out)
    (dolist (term (rest (terms sum)))
      (if (looks-negative-p term)
          (format out " - ~A" (funcall printer (flip-sign term)))
          (format out " + ~A" (funcall printer term))))))

(defun show-term (term)
  (flet ((chain (factors)
           (format nil "~{~A~^*~}"
                   (loop for factor in (or factors '(1))
                         collect (show-within 3 factor)))))
    (multiple-value-bind (above below) (split-fraction term)
      (cond ((null below) (chain above))
            ((rest below) (format nil "~A/(~A)" (chain above) (chain below)))
            (t (format nil "~A/~A" (chain above) (chain below)))))))

(defun show (expression)
  "Return EXPRESSION as text that the parser can read back."
  (let ((parts (operands expression)))
    (ecase (kind expression)
      (:number (format nil "~D" expression))
      (:variable expression)
      (:sum (show-sum expression #'show))
      (:product
       (if (looks-negative-p expression)
           (format nil "-~A" (show-within 2 (flip-sign expression)))
           (show-term expression)))
      (:power
       (destructuring-bind (base power) parts
         (cond ((looks-negative-p power) (show-term expression))
               ((eql power 1/2) (format nil "sqrt(~A)" (show base)))
               (t (format nil "~A^~A"
                          (show-within 4 base) (show-within 4 power))))))
      (:call (format nil "~A(~{~A~^, ~})"
                     (call-name expression) (mapcar #'show parts)))
      (:list (format nil "[~{~A~^, ~}]" (mapcar #'show parts)))
      (:equation (format nil "~{~A~^ = ~}" (mapcar #'show parts))))))

;;; Expansion

(defun distribute (a b)
  "Multiply every term of A by every term of B."
  (add-all (loop for left in (terms a)
                 nconc (loop for right in (terms b)
                             collect (mul left right)))))

(defun expandable-p (factor)
  (and (sum-p (base factor))
       (typep (exponent factor) '(integer 1))))

(defun expand (expression)
  "Multiply out all products and whole powers of sums."
  (let ((expression (map-operands #'expand expression)))
    (if (or (sum-p expression) (notany #'expandable-p (factors expression)))
        expression
        (let ((result 1))
          (dolist (factor (factors expression) result)
            (if (expandable-p factor)
                (loop repeat (exponent factor)
                      do (setf result (distribute result (base factor))))
                (setf result (distribute result factor))))))))

(defun split-angle (angle)
  "Write ANGLE as a sum of two simpler angles, or return NIL."
  (multiple-value-bind (multiple unit) (split-coefficient angle)
    (cond ((sum-p angle)
           (list (first (terms angle)) (add-all (rest (terms angle)))))
          ((and (typep multiple '(integer 2)) (not (eql unit 1)))
           (list unit (mul (1- multiple) unit))))))

(defun expand-trig (expression)
  "Apply the addition formulas until every sine and cosine is of one angle."
  (let* ((expression (map-operands #'expand-trig expression))
         (sine (call-to-p "sin" expression))
         (angles (and (or sine (call-to-p "cos" expression))
                      (split-angle (call-argument expression)))))
    (flet ((pair (f g)
             (mul (expand-trig (call f (first angles)))
                  (expand-trig (call g (second angles))))))
      (expand (cond ((null angles) expression)
                    (sine (add (pair "sin" "cos") (pair "cos" "sin")))
                    (t (sub (pair "cos" "cos") (pair "sin" "sin"))))))))

(defun eliminate-cosines (expression)
  "Rewrite squares of cosines in terms of sines, so that they can cancel."
  (let* ((expression (map-operands #'eliminate-cosines expression))
         (base (base expression))
         (power (exponent expression)))
    (if (and (call-to-p "cos" base) (typep power '(integer 2)))
        (multiple-value-bind (pairs odd) (floor power 2)
          (mul (pow (sub 1 (square (call "sin" (call-argument base)))) pairs)
               (pow base odd)))
        expression)))

;;; Floating-point values

(defun real-power (base power exact-power)
  "Like EXPT, but take the real root of a negative BASE when there is one."
  (cond ((integerp exact-power) (expt base exact-power))
        ((and (minusp base)
              (rationalp exact-power)
              (oddp (denominator exact-power)))
         (* (expt -1 (numerator exact-power)) (expt (- base) power)))
        (t (expt base power))))

(defun approximate (expression &optional bindings)
  "Evaluate EXPRESSION as a double. BINDINGS is an alist of variables."
  (labels ((lookup (name)
             (cdr (or (assoc name bindings :test #'string=)
                      (constant-name-p name)
                      (fail "~A has no numeric value" name))))
           (walk (part)
             (let* ((values (mapcar #'walk (operands (check-scalar part))))
                    (value
                      (ecase (kind part)
                        (:number part)
                        (:variable (lookup part))
                        (:sum (reduce #'+ values))
                        (:product (reduce #'* values))
                        (:power (real-power (first values) (second values)
                                            (exponent part)))
                        (:call (funcall (function-numeric
                                         (find-function (call-name part)))
                                        (first values))))))
               (unless (realp value)
                 (fail "~A is not real" (show part)))
               (coerce value 'double-float))))
    (handler-case (walk expression)
      (arithmetic-error ()
        (fail "~A has no finite value" (show expression))))))

(defun decimal (number places)
  "Format the real NUMBER rounded to a fixed count of decimal PLACES."
  (let* ((unit (expt 10 places))
         (scaled (round (* (rational number) unit))))
    (multiple-value-bind (whole fraction) (floor (abs scaled) unit)
      (format nil "~:[~;-~]~D.~v,'0D" (minusp scaled) whole places fraction))))

;;; Polynomials in one variable
;;;
;;; A polynomial is a list of rational coefficients, constant term first,
;;; with no zeros at the end. The zero polynomial is the empty list.

(defun poly-trim (coefficients)
  (let ((last (position-if-not #'zerop coefficients :from-end t)))
    (and last (subseq coefficients 0 (1+ last)))))

(defun degree (p) (1- (length p)))
(defun leading (p) (first (last p)))

(defun poly-shift (p places)
  "Multiply P by the variable raised to PLACES."
  (and p (append (make-list places :initial-element 0) p)))

(defun poly-scale (number p)
  (poly-trim (loop for c in p collect (* number c))))

(defun poly-add (p q)
  (poly-trim (loop while (or p q)
                   collect (+ (or (pop p) 0) (or (pop q) 0)))))

(defun poly-sub (p q)
  (poly-add p (poly-scale -1 q)))

(defun poly-mul (p q)
  (let ((result '()))
    (dolist (c (reverse p) result)
      (setf result (poly-add (poly-shift result 1) (poly-scale c q))))))

(defun poly-expt (p n)
  (cond ((zerop n) (list 1))
        ((evenp n) (poly-expt (poly-mul p p) (/ n 2)))
        (t (poly-mul p (poly-expt p (1- n))))))

(defun poly-divide (p divisor)
  "Long division: return the quotient and the remainder."
  (when (null divisor)
    (fail "division by zero"))
  (let ((quotient '()))
    (loop while (>= (degree p) (degree divisor))
          do (let ((step (poly-shift (list (/ (leading p) (leading divisor)))
                                     (- (degree p) (degree divisor)))))
               (setf quotient (poly-add quotient step)
                     p (poly-sub p (poly-mul step divisor)))))
    (values quotient p)))

(defun poly-rem (p divisor)
  (nth-value 1 (poly-divide p divisor)))

(defun poly-value (p x)
  (reduce (lambda (c higher) (+ c (* x higher))) p
          :from-end t :initial-value 0))

(defun poly-derivative (p)
  (loop for c in (rest p)
        for power from 1
        collect (* power c)))

(defun primitive-part (p)
  "Scale P to coprime integers with a positive leading coefficient."
  (when p
    (poly-scale (/ (* (signum (leading p))
                      (reduce #'lcm p :key #'denominator))
                   (abs (reduce #'gcd p :key #'numerator)))
                p)))

(defun poly-gcd (p q)
  "Euclid's algorithm. Primitive remainders keep the coefficients small."
  (loop while q
        do (psetf p q
                  q (primitive-part (poly-rem p q))))
  (primitive-part p))

(defun poly-inverse (p modulus)
  "Find the polynomial whose product with P leaves 1 modulo MODULUS."
  (let ((r0 modulus) (r1 (poly-rem p modulus))
        (s0 '()) (s1 (list 1)))
    (loop while (plusp (degree r1))
          do (multiple-value-bind (quotient remainder) (poly-divide r0 r1)
               (psetf r0 r1
                      r1 remainder
                      s0 s1
                      s1 (poly-sub s0 (poly-mul quotient s1)))))
    (assert r1 () "The polynomials have a common factor.")
    (poly-scale (/ (first r1)) s1)))

(defun interpolate (xs ys)
  "The polynomial of least degree that takes the values YS at the points XS.
Each step adds a correction that vanishes at all the earlier points."
  (let ((result '())
        (vanishing (list 1)))
    (loop for x in xs
          for y in ys
          for weight = (/ (- y (poly-value result x))
                          (poly-value vanishing x))
          do (setf result (poly-add result (poly-scale weight vanishing))
                   vanishing (poly-mul vanishing (list (- x) 1))))
    result))

(defun coefficients (expression variable)
  "List the coefficients of EXPRESSION by rising powers of VARIABLE.
They may involve other variables. Fail if it is not a polynomial."
  (let ((by-power (make-hash-table))
        (highest -1))
    (dolist (term (remove 0 (terms (expand (check-scalar expression)))))
      (let* ((factor (find variable (factors term) :key #'base :test #'equal))
             (power (if factor (exponent factor) 0))
             (coefficient (div term (or factor 1))))
        (unless (and (typep power '(integer 0))
                     (free-of-p coefficient variable))
          (fail "~A is not a polynomial in ~A" (show expression) variable))
        (push coefficient (gethash power by-power))
        (setf highest (max highest power))))
    (loop for power from 0 to highest
          collect (add-all (gethash power by-power)))))

(defun to-poly (expression variable)
  (let ((coefficients (coefficients expression variable)))
    (unless (every #'rationalp coefficients)
      (fail "the coefficients of ~A are not all rational" (show expression)))
    coefficients))

(defun from-poly (p variable)
  (add-all (loop for c in p
                 for power from 0
                 collect (mul c (pow variable power)))))

;;; Factoring over the rationals

(defun square-free-part (p)
  "The product of the distinct irreducible factors of P."
  (primitive-part (poly-divide p (poly-gcd p (poly-derivative p)))))

(defun linear-factor (p)
  "Look for a rational root of the primitive polynomial P.
Its numerator must divide the constant term, and its denominator the
leading coefficient."
  (if (zerop (first p))
      (list 0 1)
      (loop with tops = (signed-divisors (first p))
            for bottom in (divisors (leading p))
            thereis (loop for top in tops
                          when (zerop (poly-value p (/ top bottom)))
                            return (primitive-part (list (- top) bottom))))))

(defparameter *search-limit* 300000
  "How many candidate factors of one degree we are willing to try.")

(defun sample-points (p count)
  "Choose COUNT small integers at which the value of P has few divisors."
  (let ((ranked (loop for x from (- count) to count
                      for choices = (attempt (divisors (poly-value p x)))
                      when choices collect (cons x (length choices)))))
    (when (< (length ranked) count)
      (fail "the coefficients are too large to factor"))
    (mapcar #'car (subseq (stable-sort ranked #'< :key #'cdr) 0 count))))

(defun factor-of-degree (p n)
  "Kronecker's search for a factor of degree N, where P has no rational root.
At any integer the value of a factor divides the value of P, so we can
interpolate through every choice of divisors and test the result."
  (let* ((xs (sample-points p (1+ n)))
         (choices (loop for x in xs
                        collect (signed-divisors (poly-value p x)))))
    (when (> (reduce #'* choices :key #'length) *search-limit*)
      (fail "this polynomial of degree ~D is too hard to factor" (degree p)))
    (labels ((try (remaining ys)
               (if remaining
                   (loop for y in (first remaining)
                         thereis (try (rest remaining) (cons y ys)))
                   (let ((candidate (interpolate xs (reverse ys))))
                     (and (= (degree candidate) n)
                          (every #'integerp candidate)
                          (null (poly-rem p candidate))
                          (primitive-part candidate))))))
      (try choices '()))))

(defun irreducible-factors (p)
  "Split the primitive, square-free polynomial P as far as possible."
  (when (plusp (degree p))
    (let ((factor (or (linear-factor p)
                      (loop for n from 2 to (floor (degree p) 2)
                            thereis (factor-of-degree p n))
                      p)))
      (cons factor (irreducible-factors (poly-divide p factor))))))

(defun poly-factor (p)
  "Return a list of (FACTOR . MULTIPLICITY), and the constant left over."
  (let ((found '()))
    (dolist (factor (and p (irreducible-factors (square-free-part p))))
      (let ((multiplicity 0))
        (loop until (poly-rem p factor)
              do (setf p (poly-divide p factor))
                 (incf multiplicity))
        (push (cons factor multiplicity) found)))
    (values (nreverse found) (if p (first p) 0))))

;;; Real roots, to any precision

(defun sturm-chain (p)
  (loop for a = p then b
        and b = (poly-derivative p) then (poly-scale -1 (poly-rem a b))
        collect a
        while b))

(defun sign-changes (chain x)
  (let ((values (remove 0 (loop for p in chain collect (poly-value p x)))))
    (loop for (a b) on values
          count (and b (minusp (* a b))))))

(defun real-roots (p tolerance)
  "Locate each distinct real root of P to within TOLERANCE, in order.
By Sturm's theorem, the chain loses one change of sign at every root."
  (when (null p)
    (fail "every number is a root of zero"))
  (let* ((simple (square-free-part p))
         (chain (sturm-chain simple))
         (bound (1+ (/ (reduce #'max simple :key #'abs) (leading simple)))))
    (labels ((bisect (low high)
               (let ((count (- (sign-changes chain low)
                               (sign-changes chain high)))
                     (middle (/ (+ low high) 2)))
                 (cond ((zerop count) '())
                       ((and (= count 1) (< (- high low) tolerance))
                        (list middle))
                       (t (append (bisect low middle)
                                  (bisect middle high)))))))
      (bisect (- bound) bound))))

;;; Rational functions

(defun as-fraction (expression)
  "Put EXPRESSION over a common denominator; return the top and the bottom."
  (case (kind expression)
    (:sum
     (let ((top 0) (bottom 1))
       (dolist (term (terms expression) (values top bottom))
         (multiple-value-bind (a b) (as-fraction term)
           (if (equal b bottom)
               (setf top (add top a))
               (setf top (add (mul top b) (mul a bottom))
                     bottom (mul bottom b)))))))
    (:product
     (loop for factor in (factors expression)
           for (a b) = (multiple-value-list (as-fraction factor))
           collect a into tops
           collect b into bottoms
           finally (return (values (mul-all tops) (mul-all bottoms)))))
    (:power
     (destructuring-bind (base power) (operands expression)
       (cond ((looks-negative-p power)
              (multiple-value-bind (a b) (as-fraction (pow base (neg power)))
                (values b a)))
             ((integerp power)
              (multiple-value-bind (a b) (as-fraction base)
                (values (pow a power) (pow b power))))
             (t (values expression 1)))))
    (t (values expression 1))))

(defun lowest-terms (expression variable)
  "Return EXPRESSION as two coprime polynomials, the second one primitive."
  (multiple-value-bind (top bottom) (as-fraction expression)
    (let* ((p (to-poly top variable))
           (q (to-poly bottom variable))
           (reduced (primitive-part (poly-divide q (poly-gcd p q)))))
      (values (poly-divide (poly-mul p reduced) q) reduced))))

(defun cancel (expression variable)
  (multiple-value-bind (p q) (lowest-terms expression variable)
    (div (from-poly p variable) (from-poly q variable))))

(defun factor-expression (expression variable)
  "Factor the top and bottom of a rational function of VARIABLE."
  (let ((constant 1)
        (pieces '()))
    (flet ((collect (p sign)
             (multiple-value-bind (factors unit) (poly-factor p)
               (setf constant (* constant (expt unit sign)))
               (loop for (factor . count) in factors
                     do (push (pow (from-poly factor variable) (* sign count))
                              pieces)))))
      (multiple-value-bind (p q) (lowest-terms expression variable)
        (collect p 1)
        (collect q -1)))
    ;; MUL would distribute the constant over a lone sum and undo our work.
    (setf pieces (sort pieces #'factor-before-p))
    (join :product (if (= constant 1) pieces (cons constant pieces)) 1)))

(defun partial-fractions (p q)
  "Decompose P/Q. Return the polynomial part and a list of entries
(TOP FACTOR POWER), each of which stands for TOP / FACTOR^POWER."
  (multiple-value-bind (whole remainder) (poly-divide p q)
    (let ((entries '()))
      (loop for (factor . multiplicity) in (poly-factor q)
            for modulus = (poly-expt factor multiplicity)
            for inverse = (poly-inverse (poly-divide q modulus) modulus)
            for share = (poly-rem (poly-mul remainder inverse) modulus)
            ;; The tops are the digits of this share, written in base FACTOR.
            do (loop for power from multiplicity downto 1
                     do (multiple-value-bind (higher digit)
                            (poly-divide share factor)
                          (when digit
                            (push (list digit factor power) entries))
                          (setf share higher))))
      (values whole entries))))

(defun map-partial-fractions (on-whole on-entry expression variable)
  "Transform each piece of the decomposition and add up the results."
  (multiple-value-bind (whole entries)
      (multiple-value-call #'partial-fractions
        (lowest-terms expression variable))
    (add-all (cons (funcall on-whole whole)
                   (loop for entry in entries
                         collect (apply on-entry entry))))))

(defun apart (expression variable)
  (map-partial-fractions
   (lambda (whole) (from-poly whole variable))
   (lambda (top factor power)
     (mul (from-poly top variable)
          (pow (from-poly factor variable) (- power))))
   expression variable))

(defun size (expression)
  (reduce #'+ (operands expression) :key #'size :initial-value 1))

(defun simplify (expression)
  "Try several rewritings of EXPRESSION and keep the smallest."
  (if (or (list-p expression) (equation-p expression))
      (map-operands #'simplify expression)
      (let ((best expression))
        (flet ((consider (candidate)
                 (when (and candidate (< (size candidate) (size best)))
                   (setf best candidate))))
          (consider (expand expression))
          (consider (attempt (cancel expression (main-variable expression))))
          (multiple-value-bind (top bottom) (as-fraction expression)
            (consider (div (expand (eliminate-cosines (expand-trig top)))
                           (expand bottom)))))
        best)))

(defun vanishes-p (expression)
  "True if we can prove that EXPRESSION is identically zero."
  (eql (simplify expression) 0))

;;; Derivatives and series

(defun differentiate (expression variable)
  (flet ((d (part) (differentiate part variable)))
    (ecase (kind expression)
      (:number 0)
      (:variable (if (string= expression variable) 1 0))
      ((:sum :list :equation) (map-operands #'d expression))
      (:product
       (let ((factors (factors expression)))
         (add-all (loop for factor in factors
                        collect (mul-all (cons (d factor)
                                               (without factor factors)))))))
      (:power
       (destructuring-bind (base power) (operands expression)
         (if (free-of-p power variable)
             (mul power (pow base (sub power 1)) (d base))
             (mul expression (d (mul power (call "log" base)))))))
      (:call
       (let ((inner (call-argument expression))
             (function (find-function (call-name expression))))
         (if (and (call-to-p "log" expression) (call-to-p "abs" inner))
             (div (d (call-argument inner)) (call-argument inner))
             (mul (funcall (function-derivative function) inner)
                  (d inner))))))))

(defun taylor (expression variable point order)
  "The Taylor polynomial of EXPRESSION about POINT, up to the given ORDER."
  (add-all (loop for k from 0 to order
                 for derivative = expression
                   then (expand (differentiate derivative variable))
                 collect (mul (replace-part derivative variable point)
                              (/ (factorial k))
                              (pow (sub variable point) k)))))

;;; Integration
;;;
;;; Each method takes an integrand and a variable, and returns either an
;;; antiderivative or NIL. Methods call one another through ANTIDERIVATIVE,
;;; which bounds the depth so that a fruitless search comes to an end.

(defvar *depth* 0)

(defparameter *maximum-depth* 7)

(defun slope (expression variable)
  "If EXPRESSION is a*VARIABLE + b with nonzero a, return a."
  (let ((derivative (differentiate expression variable)))
    (and (free-of-p derivative variable)
         (not (eql derivative 0))
         derivative)))

(defun integrate-by-table (integrand x)
  "Handle a power, exponential or known function of a linear argument."
  (let ((base (base integrand))
        (power (exponent integrand)))
    (cond ((call-p integrand)
           (when-let (a (slope (call-argument integrand) x))
             (div (funcall (function-integral
                            (find-function (call-name integrand)))
                           (call-argument integrand))
                  a)))
          ((free-of-p power x)
           (when-let (a (slope base x))
             (if (eql power -1)
                 (div (log-abs base) a)
                 (div (pow base (add power 1)) (mul a (add power 1))))))
          ((free-of-p base x)
           (when-let (a (slope power x))
             (div integrand (mul a (call "log" base))))))))

(defun integrate-inverse-quadratic (q n x)
  "Integrate 1/Q^N, where the quadratic Q has no rational root."
  (destructuring-bind (c b a) q
    (let ((gap (- (* 4 a c) (* b b)))
          (derivative (from-poly (poly-derivative q) x)))
      (cond ((> n 1)
             (let ((k (/ (* (1- n) gap))))
               (add (mul k derivative (pow (from-poly q x) (- 1 n)))
                    (mul (* k 2 a (- (* 2 n) 3))
                         (integrate-inverse-quadratic q (1- n) x)))))
            ((plusp gap)
             (let ((root (square-root gap)))
               (mul (div 2 root) (call "atan" (div derivative root)))))
            (t (let ((root (square-root (- gap))))
                 (div (log-abs (div (sub derivative root)
                                    (add derivative root)))
                      root)))))))

(defun integrate-fraction (top factor power x)
  "Integrate one partial fraction. A multiple of the derivative of FACTOR
is dealt with by substitution, which leaves at most a constant on top."
  (when (> (degree factor) 2)
    (fail "the denominator has a factor of degree ~D" (degree factor)))
  (multiple-value-bind (multiple rest)
      (poly-divide top (poly-derivative factor))
    (let ((u (from-poly factor x)))
      (add (mul (from-poly multiple x)
                (cond ((> power 1) (div (pow u (- 1 power)) (- 1 power)))
                      ((real-roots factor 1) (log-abs u))
                      (t (call "log" u))))
           (if rest
               (mul (first rest) (integrate-inverse-quadratic factor power x))
               0)))))

(defun integrate-rational (integrand x)
  (attempt
    (map-partial-fractions
     (lambda (whole)
       (from-poly (cons 0 (loop for c in whole
                                for power from 1
                                collect (/ c power)))
                  x))
     (lambda (top factor power) (integrate-fraction top factor power x))
     integrand x)))

(defun integrate-trig-power (integrand x)
  "Lower a whole power of a sine or cosine by two with a reduction formula."
  (let ((f (base integrand))
        (n (exponent integrand)))
    (when (and (typep n '(integer 2))
               (or (call-to-p "sin" f) (call-to-p "cos" f)))
      (when-let (a (slope (call-argument f) x))
        (when-let (lower (antiderivative (pow f (- n 2)) x))
          (sub (mul (/ (1- n) n) lower)
               (div (mul (pow f (1- n)) (differentiate f x))
                    (mul n a a))))))))

(defun integrate-by-substitution (integrand x)
  "Look for a part u such that the integrand is some f(u) times u'."
  ;; The parser cannot produce this name, so it clashes with none of the user's.
  (let ((u (format nil "%~D" *depth*)))
    (dolist (part (subexpressions integrand))
      (unless (or (equal part x) (free-of-p part x))
        (let ((inner (attempt
                       (replace-part (div integrand (differentiate part x))
                                     part u))))
          (when (and inner (free-of-p inner x))
            (when-let (result (antiderivative inner u))
              (return (replace-part result u part)))))))))

(defun parts-priority (factor x)
  "Rank FACTOR by how much simpler differentiation makes it, or return NIL."
  (cond ((not (typep (exponent factor) '(integer 1))) nil)
        ((call-to-p "log" (base factor)) 0)
        ((or (call-to-p "atan" factor) (call-to-p "asin" factor)) 1)
        ((attempt (coefficients factor x)) 2)))

(defun integrate-by-parts (integrand x)
  (flet ((priority (factor) (parts-priority factor x)))
    (when-let (u (first (sort (loop for factor in (factors integrand)
                                    when (priority factor) collect factor)
                              #'< :key #'priority)))
      (when-let (v (antiderivative (div integrand u) x))
        (when-let (rest (antiderivative (mul v (differentiate u x)) x))
          (sub (mul u v) rest))))))

(defun integrate-cyclic (integrand x)
  "Integrate f*g when f'' = a*f and g'' = b*g for different constants.
This covers the cases in which integrating by parts twice leads back to
the start, such as an exponential times a sine."
  (when (= (length (factors integrand)) 2)
    (destructuring-bind (f g) (factors integrand)
      (let* ((df (differentiate f x))
             (dg (differentiate g x))
             (gap (sub (div (differentiate df x) f)
                       (div (differentiate dg x) g))))
        (when (and (free-of-p gap x) (not (vanishes-p gap)))
          (div (sub (mul df g) (mul f dg)) gap))))))

(defun integrate-expanded (integrand x)
  (let ((expanded (expand integrand)))
    (unless (equal expanded integrand)
      (antiderivative expanded x))))

(defparameter *integration-methods*
  '(integrate-by-table integrate-rational integrate-trig-power
    integrate-cyclic integrate-by-substitution integrate-expanded
    integrate-by-parts)
  "The methods in the order that we try them, cheap and certain ones first.")

(defun antiderivative (integrand x)
  (multiple-value-bind (constant varying)
      (partition (lambda (factor) (free-of-p factor x)) (factors integrand))
    (cond ((null varying) (mul integrand x))
          (constant
           (when-let (result (antiderivative (mul-all varying) x))
             (mul-all (cons result constant))))
          ((sum-p integrand)
           (loop for term in (terms integrand)
                 for result = (antiderivative term x)
                 unless result return nil
                 collect result into results
                 finally (return (add-all results))))
          ((< *depth* *maximum-depth*)
           (let ((*depth* (1+ *depth*)))
             (loop for method in *integration-methods*
                   thereis (funcall method integrand x)))))))

(defun integrate (integrand variable)
  (or (antiderivative (check-scalar integrand) variable)
      (fail "cannot integrate ~A" (show integrand))))

;;; Matrices
;;;
;;; Inside this section a matrix is a list of rows, each a list of expressions.

(defun to-matrix (expression)
  (let ((rows (and (list-p expression) (operands expression))))
    (unless (and rows
                 (every #'list-p rows)
                 (operands (first rows))
                 (apply #'= (mapcar #'length rows)))
      (fail "a matrix is a list of rows of equal length"))
    (mapcar #'operands rows)))

(defun from-matrix (rows)
  (cons :list (loop for row in rows collect (cons :list row))))

(defun check-square (rows)
  (unless (= (length rows) (length (first rows)))
    (fail "the matrix must be square")))

(defun identity-matrix (n)
  (loop for i below n
        collect (loop for j below n collect (if (= i j) 1 0))))

(defun add-multiple (row multiplier other)
  (mapcar (lambda (a b) (simplify (add a (mul multiplier b)))) row other))

(defun row-reduce (rows)
  "Gauss-Jordan elimination. Return the nonzero rows of the reduced echelon
form, and the column in which each of them has its pivot."
  (let ((done '())
        (pivots '()))
    (dotimes (column (length (first rows)))
      (when-let (chosen (find-if-not (lambda (row)
                                       (vanishes-p (nth column row)))
                                     rows))
        (let ((pivot-row (loop with pivot = (nth column chosen)
                               for entry in chosen
                               collect (simplify (div entry pivot)))))
          (flet ((clear (row)
                   (add-multiple row (neg (nth column row)) pivot-row)))
            (setf rows (mapcar #'clear (without chosen rows))
                  done (cons pivot-row (mapcar #'clear done)))
            (push column pivots)))))
    (values (nreverse done) (nreverse pivots))))

(defun matrix-inverse (rows)
  (check-square rows)
  (let ((n (length rows)))
    (multiple-value-bind (reduced pivots)
        (row-reduce (mapcar #'append rows (identity-matrix n)))
      (unless (every (lambda (column) (< column n)) pivots)
        (fail "the matrix is singular"))
      (loop for row in reduced collect (nthcdr n row)))))

;;; Equations

(defun residual (equation)
  "Move everything to the left. A bare formula is taken to equal zero."
  (if (equation-p equation)
      (apply #'sub (operands equation))
      (check-scalar equation)))

(defun solve-low-degree (coefficients)
  "The real roots of a linear, quadratic or two-term polynomial."
  (let ((n (degree coefficients)))
    (destructuring-bind (c &optional b a &rest higher) coefficients
      (declare (ignore higher))
      (cond ((= n 0) '())
            ((= n 1) (list (neg (div c b))))
            ((= n 2)
             (let* ((discriminant (expand (sub (square b) (mul 4 a c))))
                    (value (attempt (approximate discriminant))))
               (unless (and value (minusp value))
                 (loop with root = (square-root discriminant)
                       for sign in '(-1 1)
                       collect (expand (div (sub (mul sign root) b)
                                            (mul 2 a)))))))
            ((every (lambda (k) (eql k 0)) (butlast (rest coefficients)))
             (let ((target (neg (div c (leading coefficients)))))
               (cond ((oddp n) (list (pow target (/ n))))
                     ((and (rationalp target) (minusp target)) '())
                     (t (let ((root (pow target (/ n))))
                          (list (neg root) root))))))
            ((and (every #'rationalp coefficients)
                  (null (real-roots coefficients 1)))
             '())
            (t (fail "no formula for this equation of degree ~D; try roots"
                     n))))))

(defun solve (equation variable)
  "List the real solutions of a polynomial or rational EQUATION."
  (let* ((difference (residual equation))
         (coefficients
           (or (attempt (values (lowest-terms difference variable)))
               (coefficients (as-fraction difference) variable)
               (fail "every value of ~A is a solution" variable)))
         (roots (if (every #'rationalp coefficients)
                    (loop for (factor) in (poly-factor coefficients)
                          append (solve-low-degree factor))
                    (solve-low-degree coefficients)))
         (valid (loop for root in (remove-duplicates roots :test #'equal)
                      when (attempt (replace-part difference variable root))
                        collect root)))
    (if (some #'variables valid)
        valid
        (sort valid #'< :key #'approximate))))

(defun linear-row (equation unknowns)
  "The coefficients of UNKNOWNS in EQUATION, then its right-hand side."
  (let* ((form (expand (residual equation)))
         (row (loop for name in unknowns collect (differentiate form name))))
    (dolist (name unknowns)
      (unless (free-of-p (cons :list row) name)
        (fail "~A is not linear" (show equation)))
      (setf form (replace-part form name 0)))
    (append row (list (neg form)))))

(defun solve-system (equations unknowns)
  "Solve linear EQUATIONS. Unknowns left free appear in the other answers."
  (multiple-value-bind (rows pivots)
      (row-reduce (loop for equation in equations
                        collect (linear-row equation unknowns)))
    (when (member (length unknowns) pivots)
      (fail "the equations contradict each other"))
    (loop for row in rows
          for pivot in pivots
          for name = (nth pivot unknowns)
          for others = (sub (add-all (mapcar #'mul row unknowns)) name)
          collect (list :equation name (sub (first (last row)) others)))))

;;; Commands

(defstruct command
  name parameters help function)

(defvar *commands* (make-hash-table :test #'equal))

(defvar *definitions* (make-hash-table :test #'equal)
  "The formulas to which the user has given names.")

(defun convert-argument (value type)
  "Check that VALUE is of TYPE, and return it in the form that commands use."
  (flet ((insist (condition wanted)
           (unless condition
             (fail "expected ~A, not ~A" wanted (show value)))
           value))
    (ecase type
      (:any value)
      (:scalar (check-scalar value))
      (:name (insist (and (stringp value) (not (constant-name-p value)))
                     "a variable"))
      (:count (insist (typep value '(integer 0 10000))
                      "a whole number up to 10000"))
      (:list (operands (insist (list-p value) "a list")))
      (:matrix (to-matrix value)))))

(defmacro define-command (name parameters help &body body)
  "Define a command. Each parameter is a list of a variable and its type."
  `(setf (gethash ,name *commands*)
         (make-command :name ,name
                       :parameters ',parameters
                       :help ,help
                       :function (lambda ,(mapcar #'first parameters)
                                   ,@body))))

(defun usage (command)
  (format nil "~A(~(~{~A~^, ~}~))"
          (command-name command)
          (mapcar #'first (command-parameters command))))

(defun run-command (command arguments)
  (let ((types (mapcar #'second (command-parameters command))))
    (unless (= (length arguments) (length types))
      (fail "usage: ~A" (usage command)))
    (apply (command-function command)
           (mapcar #'convert-argument arguments types))))

(define-command "sqrt" ((f :scalar))
  "the square root"
  (square-root f))

(define-command "exp" ((f :scalar))
  "e raised to a power"
  (pow "e" f))

(define-command "factorial" ((n :count))
  "the product of 1 to n, also written n!"
  (factorial n))

(define-command "expand" ((f :any))
  "multiply out products, powers and compound angles"
  (expand-trig f))

(define-command "simplify" ((f :any))
  "look for a shorter form"
  (simplify f))

(define-command "factor" ((f :scalar))
  "factor a rational function of one variable"
  (factor-expression f (main-variable f)))

(define-command "apart" ((f :scalar))
  "split into partial fractions"
  (apart f (main-variable f)))

(define-command "gcd" ((p :scalar) (q :scalar))
  "the greatest common divisor of integers or polynomials"
  (if (and (integerp p) (integerp q))
      (gcd p q)
      (let ((x (main-variable (list :list p q))))
        (from-poly (poly-gcd (to-poly p x) (to-poly q x)) x))))

(define-command "subst" ((f :any) (x :name) (value :scalar))
  "replace a variable"
  (replace-part f x value))

(define-command "diff" ((f :any) (x :name))
  "the derivative"
  (differentiate f x))

(define-command "integrate" ((f :scalar) (x :name))
  "an antiderivative"
  (integrate f x))

(define-command "taylor" ((f :scalar) (x :name) (point :scalar) (order :count))
  "the first terms of a power series"
  (taylor f x point order))

(define-command "solve" ((equation :any) (x :name))
  "the exact real solutions"
  (cons :list (solve equation x)))

(define-command "linsolve" ((equations :list) (unknowns :list))
  "solve a linear system"
  (dolist (unknown unknowns)
    (convert-argument unknown :name))
  (cons :list (solve-system equations unknowns)))

(define-command "inverse" ((m :matrix))
  "the inverse matrix"
  (from-matrix (matrix-inverse m)))

;;; The next commands return text for the reader, marked with :TEXT so that
;;; a rounded figure cannot find its way into an exact calculation.

(define-command "float" ((f :scalar))
  "a decimal approximation"
  (list :text (decimal (approximate f) 10)))

(define-command "roots" ((p :any) (places :count))
  "the real roots of a polynomial, as decimals"
  (let ((roots (real-roots (to-poly (residual p) (main-variable p))
                           (expt 1/10 (+ places 3)))))
    (list :text (format nil "[~{~A~^, ~}]"
                        (loop for root in roots
                              collect (decimal root places))))))

(define-command "help" ()
  "this list"
  (let ((lines (loop for command being the hash-values of *commands*
                     collect (format nil "~32A~A"
                                     (usage command) (command-help command)))))
    (list :text (format nil "~{~A~^~%~}" (sort lines #'string<)))))

;;; The evaluator and its loop

(defun text-p (result)
  (eq (kind result) :text))

(defun evaluate-operand (tree)
  (let ((value (evaluate tree)))
    (when (text-p value)
      (fail "the result of ~A can only be printed" (call-name tree)))
    value))

(defun evaluate (tree)
  "Turn a raw parse TREE into a simplified expression, innermost part first."
  (let ((operands (mapcar #'evaluate-operand (operands tree)))
        (command (and (call-p tree) (gethash (call-name tree) *commands*))))
    (cond ((stringp tree) (gethash tree *definitions* tree))
          (command (run-command command operands))
          (t (rebuild tree operands)))))

(defun calculate (line)
  "Evaluate one LINE of input and return the answer as a string."
  (multiple-value-bind (tree target) (parse line)
    (when (constant-name-p target)
      (fail "~A is a constant" target))
    (let ((result (if target (evaluate-operand tree) (evaluate tree))))
      (when target
        (setf (gethash target *definitions*) result))
      (if (text-p result) (second result) (show result)))))

(defun respond (line)
  "Print the answer to LINE, or the reason for having none. True on success."
  (handler-case (progn (when (rest (tokenize line))
                         (write-line (calculate line)))
                       t)
    (algebra-error (condition)
      (format *error-output* "slate: ~A~%" condition)
      nil)))

(defun repl (&optional (input *standard-input*))
  "Answer each line of INPUT until it ends. True if none of them failed."
  (loop with success = t
        do (when (interactive-stream-p input)
             (write-string "> ")
             (finish-output))
           (let ((line (read-line input nil)))
             (cond ((null line) (return success))
                   ((not (respond line)) (setf success nil))))))

;;; Self-checks

(defparameter *examples*
  '(("1/2 + 0.25" "3/4")
    ("-2^2 + 2^3^2" "508")
    ("sqrt(12) * sqrt(3)" "6")
    ("(-8)^(1/3)" "-2")
    ("2x + y - x*3" "-x + y")
    ("cos(5pi/3) + atan(1)" "pi/4 + 1/2")
    ("expand((a - b)^3)" "a^3 - 3*a^2*b + 3*a*b^2 - b^3")
    ("simplify(cos(2t) + 2sin(t)^2)" "1")
    ("simplify((x^2 - 1)/(x - 1))" "x + 1")
    ("factor(6 - 2x)" "-2*(x - 3)")
    ("factor(x^4 + 4)" "(x^2 - 2*x + 2)*(x^2 + 2*x + 2)")
    ("gcd(x^6 - 1, x^4 - 1)" "x^2 - 1")
    ("apart(1/(x^2 + x))" "1/x - 1/(x + 1)")
    ("diff(x^x, x)" "x^x*(log(x) + 1)")
    ("taylor(tan(x), x, 0, 5)" "2*x^5/15 + x^3/3 + x")
    ("solve(x^3 = 2x, x)" "[-sqrt(2), 0, sqrt(2)]")
    ("solve((x^2 - 1)/(x - 1) = 2, x)" "[]")
    ("linsolve([x + y = 5, x - y = 1], [x, y])" "[x = 3, y = 2]")
    ("inverse([[1, 2], [3, 4]])" "[[-2, 1], [3/2, -1/2]]")
    ("roots(x^2 = 2, 12)" "[-1.414213562373, 1.414213562373]")
    ("float(4atan(1))" "3.1415926536")
    ("side: 3 + 4" "7")
    ("side^2" "49"))
  "Lines of input, each with the answer that it must produce.")

(defparameter *mistakes*
  '(("1/(x - x)" "division by zero")
    ("(1 + 2" "expected ) at column 7")
    ("diff(x)" "usage")
    ("sqrt(-4)" "not real")
    ("integrate(exp(x^2), x)" "cannot integrate")
    ("inverse([[1, 2], [2, 4]])" "singular")
    ("linsolve([x = 1, x = 2], [x])" "contradict"))
  "Lines that must be refused, each with a phrase from the message.")

(defparameter *integrands*
  '("(2x + 1)^5" "x^3/(x^2 - 4)" "1/(x^3 + 1)" "1/(x^2 - 2)"
    "(x + 3)/(x^2 + x + 1)^2" "x*exp(x^2)" "x^2*cos(3x)" "log(x)^2"
    "sin(x)^4" "exp(2x)*sin(x)" "x*atan(x)" "x/sqrt(1 - x^2)" "tan(2x)"))

(defun read-formula (text)
  (evaluate (parse text)))

(defun integral-agrees-p (text)
  "Compare an antiderivative with Simpson's rule, which shares no rule with
it, and make sure that it survives being printed and read again."
  (let* ((integrand (read-formula text))
         (integral (read-formula (show (integrate integrand "x"))))
         (low 1/5)
         (high 3/5)
         (steps 400)
         (width (/ (- high low) steps)))
    (flet ((at (formula x)
             (approximate formula (list (cons "x" x)))))
      (let ((area (loop for i from 0 to steps
                        for weight = (cond ((or (= i 0) (= i steps)) 1)
                                           ((oddp i) 4)
                                           (t 2))
                        sum (* weight width 1/3
                               (at integrand (+ low (* i width)))))))
        (< (abs (- (at integral high) (at integral low) area)) 1d-8)))))

(defun run-checks ()
  "Run every check, report those that fail, and return true if none does."
  (let ((*definitions* (make-hash-table :test #'equal))
        (passed 0)
        (failed 0))
    (flet ((record (success control &rest arguments)
             (cond (success (incf passed))
                   (t (incf failed)
                      (format t "FAILED: ~?~%" control arguments))))
           (outcome (line)
             (handler-case (calculate line)
               (algebra-error (condition)
                 (format nil "error: ~A" condition)))))
      (loop for (line expected) in *examples*
            for answer = (outcome line)
            do (record (string= answer expected)
                       "~A gave ~A, not ~A" line answer expected))
      (loop for (line phrase) in *mistakes*
            for answer = (outcome line)
            do (record (search phrase answer) "~A gave ~A" line answer))
      (dolist (text *integrands*)
        (record (attempt (integral-agrees-p text)) "the integral of ~A" text)))
    (format t "~D passed, ~D failed~%" passed failed)
    (zerop failed)))

(defun main (arguments)
  "Act on the command-line ARGUMENTS and return an exit status."
  (if (cond ((null arguments) (repl))
            ((equal arguments '("--check")) (run-checks))
            (t (every #'respond arguments)))
      0
      1))

;;; Under --script the debugger is off; a plain LOAD only defines things.
#+sbcl
(when sb-ext:*invoke-debugger-hook*
  (sb-ext:exit :code (main (rest sb-ext:*posix-argv*))))
